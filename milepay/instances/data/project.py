"""A project as its owner describes it: format 1."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, Self

from pydantic import model_validator

from milepay.instances import limits
from milepay.instances.data.countries import missing_holidays
from milepay.instances.data.earnings import BY_ACTIVITY, base_price, has_values
from milepay.instances.data.money_mistakes import price_mistakes
from milepay.instances.data.parts import Activity, Milestone, Parts, Resource
from milepay.instances.data.record import Location, Record
from milepay.instances.data.validation import inconsistencies, network_mistakes, refuse_oversize
from milepay.instances.errors import InputError, listing

FORMAT = 1
NO_PAYMENTS = (
    "The project has no milestones, so nothing pays for its costs. "
    "Add --terms FILE, or --contract cost-plus for a what-if."
)
MOST_LINES_NAMED = 40


class Project(Parts):
    """Activities, the resources that they share, and the contract that pays for them."""

    @model_validator(mode="before")
    @classmethod
    def _refuse_oversize(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            refuse_oversize(data)
        return data

    @model_validator(mode="after")
    def _refuse_inconsistencies(self) -> Self:
        if mistakes := list(inconsistencies(self)) or list(price_mistakes(self)):
            raise InputError(*mistakes)
        return self

    @classmethod
    def _mistakes_behind(cls, data: Mapping[str, Any], faulty: list[Location]) -> list[str]:
        skipped = {place[:3] for place in faulty}
        if () in skipped or ("activities",) in skipped:
            return []

        def sound(field: str, kind: type[Record], **stand_ins: Any) -> Iterator[Any]:
            entries = data.get(field)
            for number, entry in enumerate(entries if isinstance(entries, list | tuple) else ()):
                if skipped.isdisjoint([(field, number), (field, number, "id")]):
                    kept = {k: value for k, value in dict(entry).items() if (field, number, k) not in skipped}
                    yield kind.parse(stand_ins | {k: kept[k] for k in kept if k in kind.model_fields})

        activities = list(sound("activities", Activity, duration=1))
        resources = list(sound("resources", Resource, capacity=limits.UNITS))
        milestones = list(sound("milestones", Milestone, activities=[a.id for a in activities[:1]]))
        return list(network_mistakes(activities, resources, milestones))

    @property
    def price(self) -> float:
        """The sum of the payments, or of what the activities earn where some have a ``value``.

        It includes the variations.
        """
        return base_price(self) + sum(variation.amount for variation in self.variations)

    @property
    def unlisted(self) -> list[str]:
        """The ids of the activities that no milestone lists. They join the last one."""
        listed = {member for milestone in self.milestones for member in milestone.activities}
        return [activity.id for activity in self.activities if activity.id not in listed]

    @property
    def unmatched_lines(self) -> str:
        """A sentence on the lines of a schedule of values that match no work, if there are any."""
        if not (lines := [line for line in self.value_lines if not line.shares]):
            return ""
        names = (f"{f'{line.id} {line.name}'.strip()[:60]} ({line.amount:,.2f})" for line in lines)
        return (
            f"Lines of the schedule of values worth {sum(line.amount for line in lines):,.2f} match no work, "
            f"and no activity earns them: {listing(names, MOST_LINES_NAMED)}. Give each an activity id, "
            "a WBS code or an activity code, or 'all' to share it over the whole job."
        )

    @property
    def notices(self) -> list[str]:
        """What a reader of any schedule for this project should know.

        What is amiss with the contract bears on every figure, so it comes before the notes of an import.
        """
        notices = list(filter(None, [self.unmatched_lines]))
        if self.calendar and self.calendar.country:
            notices += filter(None, [missing_holidays(self.calendar.country, self.calendar.start.year)])
        if not (
            self.milestones
            or has_values(self)
            or any(a.start_values or a.total_cost < 0 for a in self.activities)
        ):
            notices.append(NO_PAYMENTS)
        elif self.milestones and (unlisted := self.unlisted):
            last = self.milestones[-1].id
            notices.append(f"No milestone lists {listing(unlisted)}: they join the last one, {last!r}.")
        if idle := [m.id for m in self.milestones if m.penalty and m.deadline is None]:
            notices.append(f"The penalty of {listing(idle)} never applies, as there is no deadline.")
        return [*notices, *self._surprising_terms(), *self.notes]

    def _surprising_terms(self) -> Iterator[str]:
        """The terms that do not do what their author is likely to expect."""
        terms, model = self.terms, self.terms.payment_model
        if terms.interval and not self._uses_interval():
            yield f"The interval has no effect under payment_model {model!r}."
        if model != "milestones" and any(m.payment_delay for m in self.milestones):
            yield (
                f"Under {model!r}, a milestone's own payment_delay moves only its "
                "penalty and bonus. Set payment_delay in the terms to delay the payments."
            )
        if model == "progress":
            yield (
                "payment_model 'progress' pays equal instalments, whatever work is done. "
                "For monthly payments for the work done, use 'valuation'."
            )
        if terms.valuation_day and not (model == "valuation" or (model == "monthly" and not terms.interval)):
            yield "The valuation_day has no effect, as the payments do not follow calendar months."
        if (terms.retention or terms.advance) and any(cost.value for cost in self.running_costs):
            yield "The value of a running cost is paid in full: it bears no retention, and repays no advance."
        if terms.releases and not terms.retention:
            yield "The releases have no effect, as there is no retention."
        elif terms.releases and terms.retention_delay:
            yield "The retention_delay has no effect, as each of the releases has its own delay."
        for milestone in self.milestones:
            for name in ("penalty", "bonus"):
                if 0 < (cap := getattr(milestone, f"{name}_cap") or 0) < min(1, getattr(milestone, name)):
                    yield (
                        f"The {name}_cap of {milestone.id!r} is an amount of {cap:g}. "
                        f'For a share of the price, write "{cap * 100:g}%".'
                    )
        capped = [m for m in self.milestones if m.penalty and m.penalty_cap_share and m.caps_of == "price"]
        if len(capped) > 1:
            yield (
                f"The penalty caps of {listing(repr(m.id) for m in capped)} are each a share of the whole "
                f"price, and come to {100 * sum(m.penalty_cap_share or 0 for m in capped):.4g}% of it. "
                'To cap each by its own payment, set its caps_of to "payment".'
            )
        if model not in BY_ACTIVITY and any(activity.value is not None for activity in self.activities):
            yield f"An activity's value has no effect under payment_model {model!r}. Use 'valuation'."
        payments = sum(milestone.payment for milestone in self.milestones)
        if payments and not math.isclose(price := base_price(self), payments, rel_tol=1e-6):
            yield (
                f"With the activities' own values the price is {price:,.2f}, "
                f"though the milestones' payments add up to {payments:,.2f}."
            )

    def _uses_interval(self) -> bool:
        model = self.terms.payment_model
        if model in ("equal-intervals", "progress", "monthly"):
            return True
        billings = (
            billing or activity.cost_billing or self.terms.cost_billing
            for activity in self.activities
            for billing, amount in [
                (None, activity.cost),
                *((e.cost_billing, e.amount) for e in activity.expenses),
            ]
            if amount
        )
        running = (
            c.value or (c.cost_billing or self.terms.cost_billing) == "monthly" for c in self.running_costs
        )
        return not self.calendar and (model == "valuation" or "monthly" in billings or any(running))
