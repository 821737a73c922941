"""What a terms file says of time: its calendars, and the links that it adds or changes."""

from collections.abc import Container, Iterable, Mapping
from typing import Any

from milepay.formats.plans.plan import Plan
from milepay.formats.reading import Reading
from milepay.formats.spans import Span

Fields = dict[str, Any]


def changed_calendar(own: Mapping[str, Any], given: Mapping[str, Any]) -> Fields:
    """Holidays and worked days are added, and the other fields replace the plan's."""
    calendar = {**own, **given}
    if given.get("holidays") or given.get("worked"):
        calendar["holidays"] = sorted({*own.get("holidays", ()), *given.get("holidays", ())})
        # A worked day beats a holiday, so the plan's own must give way to a new holiday.
        still_worked = set(own.get("worked", ())).difference(given.get("holidays", ()))
        calendar["worked"] = sorted(still_worked.union(given.get("worked", ())))
    return calendar


def add_calendars(plan: Plan, calendars: Iterable[Mapping[str, Any]]) -> None:
    """One with the id of a calendar of the plan changes that."""
    for given in calendars:
        by_id = {own["id"]: own for own in plan.settings.get("calendars", ())}
        by_id[given["id"]] = changed_calendar(by_id.get(given["id"], {}), given)
        plan.settings["calendars"] = list(by_id.values())


def change_link(plan: Plan, after: str, given: Fields, known: Container[str], reading: Reading) -> None:
    """Change the link from the predecessor that is named, or add it if the plan has none."""
    before, place = given["id"], f"the terms' activity {after!r}: after"
    if before not in known:
        hint = reading.suggestion(before, (task.id for task in plan.work))
        reading.mistakes.append(f"{place} names the unknown activity {before!r}. {hint}")
        return
    found = [
        at
        for at, link in enumerate(plan.links)
        if link[:2] == (before, after) and link.type == given.get("type", link.type)
    ]
    if len({plan.links[at].type for at in found}) > 1:
        reading.mistakes.append(f"{place}: the plan has several links from {before!r}. Give the type of one.")
        return
    if not found:
        plan.added_links.setdefault(after, []).append(given)
    for at in found:
        link = plan.links[at]
        plan.links[at] = link._replace(
            lag=Span(given["lag"]) if "lag" in given else link.lag,
            tie=given.get("tie", False),
            fields={
                **link.fields,
                **{name: given[name] for name in ("max_lag", "calendar") if name in given},
            },
        )
