"""The parts of a price that a bidder can weight. Here each is a *line*, even a stage or an activity."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy.sparse import csr_array, hstack

from milepay.instances.arrays import Flags, Floats
from milepay.instances.data.earnings import BY_ACTIVITY, earnings, members_of
from milepay.instances.data.parts import ValueLine
from milepay.instances.data.project import Project
from milepay.instances.errors import InputError


@dataclass(frozen=True, eq=False)
class Lines:
    """The lines with an amount above 0. ``places`` are theirs among the project's parts of that ``kind``.

    ``shares`` has a row for each line. Its columns are the activities and then the milestones, and say
    by how much a further unit on the line raises that value or payment.
    """

    project: Project
    kind: Literal["stage", "line", "activity"]
    places: list[int]
    amounts: Floats
    shares: csr_array

    @property
    def ids(self) -> list[str]:
        return [part.id for part in self._parts]

    @property
    def names(self) -> list[str]:
        return [part.name for part in self._parts]

    @property
    def _parts(self) -> list[Any]:
        field = {"stage": "milestones", "line": "value_lines", "activity": "activities"}[self.kind]
        return [getattr(self.project, field)[place] for place in self.places]

    def room(self, width: float) -> Floats:
        """How far each line may move. One stays if a deduction could take any of its work below nothing."""
        of_work = self.shares[:, : len(self.project.activities)]
        is_at_risk: Flags = width * (self.amounts @ of_work) > earnings(self.project)
        return np.where(of_work @ is_at_risk.astype(np.float64) > 0, 0, width * self.amounts)

    def applied(self, amounts: Floats) -> Project:
        """The project with these amounts on its lines."""
        project = self.project
        if np.array_equal(amounts, self.amounts):
            return project
        of_work, of_stages = np.split((amounts - self.amounts) @ self.shares, [len(project.activities)])
        changes: dict[str, Any] = {
            "milestones": tuple(
                milestone.model_copy(update={"payment": max(0.0, milestone.payment + change)})
                for milestone, change in zip(project.milestones, of_stages.tolist(), strict=True)
            )
        }
        if self.kind != "stage":
            values = np.maximum(earnings(project) + of_work, 0).tolist()
            changes["activities"] = tuple(
                a.model_copy(update={"value": v}) for a, v in zip(project.activities, values, strict=True)
            )
        if self.kind == "line":
            ratios = dict(zip(self.places, (amounts / self.amounts).tolist(), strict=True))
            changes["value_lines"] = tuple(
                scaled_line(line, ratios.get(place, 1)) for place, line in enumerate(project.value_lines)
            )
        return project.model_copy(update=changes)


def scaled_line(line: ValueLine, ratio: float) -> ValueLine:
    return line.model_copy(update={"amount": ratio * line.amount, "rate": line.rate and ratio * line.rate})


def lines_of(project: Project) -> Lines:
    """The stages where those are paid; else the lines of a schedule of values; else the activities."""
    _refuse_what_has_no_split(project)
    size, stages = len(project.activities), len(project.milestones)
    if project.terms.payment_model == "milestones":
        payments = np.array([milestone.payment for milestone in project.milestones], np.float64)
        places = np.flatnonzero(payments)
        shares = _ones_at(size + places, size + stages)
        return Lines(project, "stage", places.tolist(), payments[places], shares)
    kind: Literal["line", "activity"]
    number = {activity.id: i for i, activity in enumerate(project.activities)}
    tied = {
        place: line
        for place, line in enumerate(project.value_lines)
        if line.amount > 0 and line.shares and line.shares.keys() <= number.keys()
    }
    if tied:
        kind, places, amounts = "line", np.array([*tied]), np.array([line.amount for line in tied.values()])
        cells = [
            (share, row, number[name])
            for row, line in enumerate(tied.values())
            for name, share in line.shares.items()
        ]
        weights, rows, columns = zip(*cells, strict=True)
        of_work = csr_array((weights, (rows, columns)), shape=(len(tied), size))
    else:
        earned = earnings(project)
        kind, places = "activity", np.flatnonzero(earned)
        amounts, of_work = earned[places], _ones_at(places, size)
    shares = csr_array(hstack([of_work, of_work @ _drawn_on(project)]))
    return Lines(project, kind, places.tolist(), amounts, shares)


def _refuse_what_has_no_split(project: Project) -> None:
    model = project.terms.payment_model
    if model not in ("milestones", *BY_ACTIVITY):
        raise InputError(
            f"under payment_model {model!r}, the split of the price changes no payment. Leave out the band."
        )
    if not project.price:
        raise InputError("has no price to split. Add --terms FILE, or --values FILE.")
    has_begun = any(a.actual_start is not None or a.actual_finish is not None for a in project.activities)
    if has_begun or project.ledger or project.variations:
        raise InputError(
            "the split of the price is for a bid, but this job has progress, a ledger or variations. "
            "Leave out the band."
        )


def _ones_at(columns: np.ndarray, width: int) -> csr_array:
    return csr_array((np.ones(len(columns)), (np.arange(len(columns)), columns)), shape=(len(columns), width))


def _drawn_on(project: Project) -> csr_array:
    """Activity × milestone: the share of an activity's value that comes out of each payment."""
    members, payments = members_of(project), [milestone.payment for milestone in project.milestones]
    groups = [members.group(number) for number in range(len(payments))]
    rows = np.concatenate([np.zeros(0, np.int64), *groups])
    columns = np.repeat(np.arange(len(groups)), np.array([len(group) for group in groups], np.int64))
    weights = np.array(payments, np.float64)[columns]
    totals = np.bincount(rows, weights)[rows]
    weights = np.divide(weights, totals, out=np.zeros(len(rows)), where=totals > 0)
    return csr_array((weights, (rows, columns)), shape=(len(project.activities), len(groups)))
