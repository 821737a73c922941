"""A project compiled once into the arrays that every solver works on."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from milepay.instances import limits
from milepay.instances.arrays import Floats, Ints, ints
from milepay.instances.compiled.dominance import stand_ins
from milepay.instances.compiled.early_start import early_starts
from milepay.instances.compiled.estimates import Estimates
from milepay.instances.compiled.mode_table import ModeTable
from milepay.instances.compiled.network import FOREVER, Network, compile_network
from milepay.instances.compiled.open_links import with_open_links, with_same_open_links
from milepay.instances.compiled.planned import levelled, planned_starts
from milepay.instances.compiled.work_in_progress import accommodated, set_aside
from milepay.instances.data.actuals import Actuals
from milepay.instances.data.makespan import is_makespan
from milepay.instances.data.modes import Choice, chosen_activities, open_modes, overdrafts, slowest_if_forced
from milepay.instances.data.project import Project
from milepay.instances.data.result import CashFlow
from milepay.instances.data.timeline import Timeline
from milepay.instances.errors import InputError, listing
from milepay.instances.money import evaluation
from milepay.instances.money.cash_table import CashTable
from milepay.instances.money.contract import Contract
from milepay.instances.money.funding import Funding, funding
from milepay.instances.money.values import Values, tabulate

HORIZON_MARGIN = 1.25
OPTIMALITY_TOLERANCE = 1e-6
FUNDING_TOLERANCE = 1e-12  # of the price and the costs, for the rounding of floating point


@dataclass(frozen=True, eq=False)
class Problem:
    """All that a solver reads. Inside the package a schedule is an array of starts, in the order of ``ids``.

    The ``network``, the ``contract`` and the ``values`` are those of the ``chosen_modes``, which at first
    are the activities' own. ``modes`` has every mode that a solver may still choose. The ``project`` is
    kept for results and messages.
    """

    project: Project
    network: Network
    contract: Contract
    horizon: int
    early_starts: Ints
    planned_starts: Ints | None
    credit_limit: float | None = None
    chosen_modes: Choice = field(default_factory=dict)
    origin: "Problem | None" = None  # the problem that ``in_modes`` made this one from
    keeps_modes: bool = False  # whether solvers must leave each activity in the mode that it has

    @property
    def own(self) -> "Problem":
        """The problem of the project as it was given, in the activities' own modes."""
        return self.origin or self

    def in_modes(self, modes: Choice) -> "Problem":
        """The same problem in another choice of modes. Its project is an ordinary single-mode one.

        The horizon stays, and so does what the client pays for each activity.
        """
        own = self.own if self.own.horizon == self.horizon else replace(self.own, horizon=self.horizon)
        if not modes:
            return own
        activities, timeline = chosen_activities(own.project, modes), own.contract.timeline
        if own.contract.earned.any():
            values = zip(activities, own.contract.earned.tolist(), strict=True)
            activities = [activity.model_copy(update={"value": value}) for activity, value in values]
        project = own.project.model_copy(update={"activities": tuple(activities)})
        network = set_aside(compile_network(project, timeline), own.actuals)
        return replace(
            own,
            project=project,
            network=with_same_open_links(project, network, own.actuals, own.network),
            contract=Contract(project, timeline),
            early_starts=early_starts(network),
            chosen_modes=dict(modes),
            origin=own,
        )

    @cached_property
    def modes(self) -> ModeTable:
        counts = ints(map(len, self.mode_names))
        first = np.cumsum([0, *counts], dtype=np.int64)
        others = (self._in_places(np.minimum(k, counts - 1)) for k in range(1, counts.max()))
        return ModeTable(first, [self, *others])

    @cached_property
    def has_choice(self) -> bool:
        """Whether any activity has more than one mode."""
        return any(len(names) > 1 for names in self.mode_names)

    @cached_property
    def stand_ins(self) -> Ints:
        """For each mode, the one to use in its place; see ``dominance``."""
        if not (self.has_choice or self.overdrafts):
            return np.arange(self.network.size)
        return stand_ins(self.modes, limits_credit=self.credit_limit is not None)

    @cached_property
    def useful_modes(self) -> Ints:
        """If there is any schedule, a best one uses only these modes."""
        return np.flatnonzero(self.stand_ins == np.arange(len(self.modes)))

    def in_choice(self, choice: Ints) -> "Problem":
        """``in_modes``, given the number of each activity's mode in ``modes``."""
        return self._in_places(choice - self.modes.first[:-1]) if self.has_choice else self

    def choice_of(self, other: "Problem") -> Ints:
        """The inverse of ``in_choice``."""
        choice = self.modes.first[:-1].copy()
        if self.has_choice and other.chosen_modes:
            places = zip(self.ids, self.mode_names, strict=True)
            choice += ints(names.index(other.chosen_modes.get(i)) for i, names in places)
        return choice

    def _in_places(self, places: Ints) -> "Problem":
        named = zip(self.ids, self.mode_names, places.tolist(), strict=True)
        return self.in_modes({i: name for i, names, k in named if (name := names[k]) is not None})

    @cached_property
    def mode_names(self) -> list[list[str | None]]:
        if self.keeps_modes or not any(activity.modes for activity in self.project.activities):
            return [[None]] * self.network.size
        return [[None, *(mode.id for mode in open_modes(a))] for a in self.project.activities]

    @cached_property
    def overdrafts(self) -> list[str]:
        """A sentence for each non-renewable resource of which the chosen modes need too much."""
        return list(overdrafts(self.project))

    @cached_property
    def is_makespan(self) -> bool:
        return is_makespan(self.own.project)

    @property
    def has_stated_horizon(self) -> bool:
        return self.project.horizon is not None

    @property
    def actuals(self) -> Actuals:
        return self.contract.actuals

    @cached_property
    def warm_starts(self) -> list[Ints]:
        """Schedules to begin a search from: the planner's, levelled if it needs to be, and early starts."""
        if (planned := self.planned_starts) is None:
            return [self.early_starts]
        return [levelled(self.network, planned, planned), self.early_starts]

    @cached_property
    def stated_network(self) -> Network:
        """The network with the capacities as stated, in which work that has started still has its demands."""
        return compile_network(self.project, self.contract.timeline)

    def with_work_in_progress(self) -> "Problem":
        """The problem in which work in progress holds its own resources, to hand them on or to overrun."""
        if not self.actuals.in_progress.any():
            return self
        network = replace(self.stated_network, latest_finish=self.network.latest_finish)
        return replace(self, network=accommodated(network, self.actuals))

    @property
    def ids(self) -> list[str]:
        return self.contract.ids

    @cached_property
    def resource_ids(self) -> list[str]:
        return [resource.id for resource in self.project.resources]

    @cached_property
    def delay_costs(self) -> Floats:
        """What each activity costs for each period by which it starts later than planned."""
        return np.array([activity.delay_cost for activity in self.project.activities], np.float64)

    @cached_property
    def estimates(self) -> Estimates:
        return Estimates.of(self.project.activities)

    @cached_property
    def last_starts(self) -> Ints:
        """The last start of each activity that its own latest finish and the horizon allow."""
        return self.network.start_for(np.minimum(self.network.latest_finish, self.horizon))

    def npv(self, starts: Ints, finishes: Ints | None = None) -> float:
        """The evaluator's NPV of a schedule. Give ``finishes`` where durations differ from the plan's."""
        return evaluation.npv(
            self.contract, starts, self.network.finish(starts) if finishes is None else finishes
        )

    def cash_flows(self, starts: Ints) -> list[CashFlow]:
        return evaluation.cash_flows(self.contract, starts, self.network.finish(starts))

    def funding(self, starts: Ints, finishes: Ints | None = None) -> Funding:
        return funding(self.contract, starts, self.network.finish(starts) if finishes is None else finishes)

    def keeps_limit(self, starts: Ints) -> bool:
        return self.credit_limit is None or self.funding(starts).peak <= self.most_funding

    @cached_property
    def values(self) -> Values:
        return tabulate(self.contract, self.horizon)

    @cached_property
    def cash(self) -> CashTable:
        """The cash table of the chosen modes."""
        return (replace(self, keeps_modes=True) if self.has_choice else self).modes.cash

    @cached_property
    def most_funding(self) -> float:
        """The largest peak funding that counts as within the credit limit."""
        if self.credit_limit is None:
            return math.inf
        return self.credit_limit + FUNDING_TOLERANCE * (
            self.contract.price + float(np.abs(self.contract.costs).sum())
        )

    @cached_property
    def tolerance(self) -> float:
        """How far a bound may lie above a schedule that is called optimal."""
        return OPTIMALITY_TOLERANCE * self.contract.size

    def named(self, starts: Ints) -> dict[str, int]:
        return dict(zip(self.ids, starts.tolist(), strict=True))

    def numbered(self, starts: Mapping[str, object]) -> Ints:
        """Turn starts by id into an array, or refuse a schedule that is not for this project.

        Work that has started may be left out.
        """
        mistakes = []
        starts = {self.ids[i]: self.actuals.start[i] for i in np.flatnonzero(self.actuals.started)} | {
            **starts
        }
        remedy = "Is the schedule for another project?"
        if missing := [name for name in self.ids if name not in starts]:
            mistakes.append(f"starts has no entry for {listing(missing)}. {remedy}")
        if unknown := sorted(map(str, starts.keys() - set(self.ids))):
            mistakes.append(f"starts names {listing(unknown)}, which the project does not have. {remedy}")
        mistakes += [
            f"starts: {name!r} should be a whole period within {limits.PERIODS:,}, not {start!r:.60}."
            for name, start in starts.items()
            if not _is_period(start)
        ]
        if mistakes:
            raise InputError(*mistakes)
        return ints(starts[name] for name in self.ids)  # type: ignore[misc]


def compile_project(project: Project, same_work: Problem | None = None) -> Problem:
    """``same_work`` is the problem of a project that differs only in its money. Its network is used again."""
    timeline = Timeline.of(project)
    contract = Contract(project, timeline)
    if same_work:
        network, early, planned = same_work.network, same_work.early_starts, same_work.planned_starts
    else:
        network = set_aside(compile_network(project, timeline), contract.actuals)
        early, planned = early_starts(network), planned_starts(project, network, contract.actuals, timeline)
        network = with_open_links(project, network, contract.actuals, planned)
    if project.horizon is None:
        deadlines = (contract.deadline(milestone) or 0 for milestone in contract.milestones)
        finishes = (int(network.finish(plan).max()) for plan in (early, planned) if plan is not None)
        horizon = math.ceil(HORIZON_MARGIN * max([*finishes, *deadlines]))
        if slowest := slowest_if_forced(project):
            slow = project.model_copy(update={"activities": chosen_activities(project, slowest)})
            horizon = max(horizon, compile_project(slow).horizon)
    else:
        horizon = max(0, timeline.finish_period(project.horizon))
    if horizon > limits.PERIODS:
        raise InputError(
            f"the horizon of {min(horizon, FOREVER):,} periods is above the limit of {limits.PERIODS:,}. "
            "Use longer periods, or set a shorter horizon."
        )
    tables = {
        "milestones": project.milestones,
        "resources": project.resources,
        "start_values": contract.start_values,
        "running_costs": project.running_costs,
        "curves": {i for curves in contract.spending.curves for i in curves.amounts},
    }
    for kind, count in ((kind, len(rows)) for kind, rows in tables.items()):
        if count * horizon > limits.TABLE_CELLS:
            raise InputError(
                f"{kind} × periods is above the limit of {limits.TABLE_CELLS:,}. "
                f"Use longer periods or fewer {kind}."
            )
    return Problem(project, network, contract, horizon, early, planned, project.terms.credit_limit)


def _is_period(start: object) -> bool:
    if isinstance(start, bool) or not isinstance(start, int | float | np.integer):
        return False
    return bool(-limits.PERIODS <= start <= limits.PERIODS) and float(start).is_integer()
