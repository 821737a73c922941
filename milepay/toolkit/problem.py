"""A project as arrays, with the steps that a heuristic is made of."""

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from milepay.heuristics.published.calling import specialised
from milepay.heuristics.published.decoder import setup_of
from milepay.heuristics.published.lists import BIASED, BY_RANK, Lists, complete
from milepay.heuristics.published.memory import Memory
from milepay.heuristics.published.options import Decoding, Rule
from milepay.heuristics.published.rules import ranks
from milepay.hybrid.features import Feature
from milepay.hybrid.own_methods import OwnBudget
from milepay.instances.arrays import Floats, Groups, Ints
from milepay.instances.checking import describe
from milepay.instances.compiled import problem as compiled
from milepay.instances.compiled.feasibility import timing_faults
from milepay.instances.data.fields import HUNDREDTHS
from milepay.instances.data.project import Project
from milepay.instances.data.result import Result
from milepay.instances.errors import InputError, suggestion
from milepay.runtime.budget import ScheduleCount
from milepay.toolkit import kernels
from milepay.toolkit.kernels import BAD_STARTS, BREAKS_LINK, FAILURES, Decoder, way_of
from milepay.toolkit.support import problem_for

if TYPE_CHECKING:
    import networkx

SUPPORTS = Feature.MODES | Feature.CREDIT_LIMIT
INT64 = np.dtype(np.int64)

Indexes = Ints | Sequence[int]
Priorities = str | Floats | Sequence[float] | Callable[[int], float]


class Problem:
    """A project in one choice of modes, from ``compile``. An activity is its index in file order.

    An ``order`` lists each index once, and ``starts`` has a period for each. The arrays cannot be changed.
    A function under ``numba.njit`` can take a problem, read the attributes down to ``horizon``, and call
    ``decode``, ``npv`` and ``overrun``.

    Attributes
    ----------
    duration, cost, earliest_start, latest_finish
        By activity. No latest finish is past the horizon.
    demand, capacity
        By activity and resource, and by resource at its peak, in the file's units. They are integers unless
        the file has fractions. Work that has started, and a non-renewable resource, show no demand.
    links
        A row for each link: the predecessor, the successor, and the least gap between their starts.
    horizon
        The time by which all work must finish.
    ids, resources
        The id of each activity, and of each resource.
    predecessors, successors
        For each activity, an array of the direct ones.
    milestones, deadlines
        For each milestone, an array of its activities; and when each is due, by the horizon at the latest.
    available
        By resource and period: the capacity that changes and work in progress leave.
    """

    def __init__(self, inner: compiled.Problem, schedules: ScheduleCount) -> None:
        network, setup = inner.network, setup_of(inner, Decoding())
        self.duration, self.cost = _frozen(network.duration), _frozen(inner.contract.costs)
        self.earliest_start = _frozen(network.earliest_start)
        self.latest_finish = _frozen(np.minimum(network.latest_finish, inner.horizon))
        self.demand, self.capacity = _in_units(network.demand, network.capacity)
        self.links, self.horizon = _frozen(np.column_stack(network.arcs)), inner.horizon
        self._compiled, self._size = inner, network.size
        no_memory = Memory.empty(0, network.size, len(setup.deadlines))
        self._decoder = Decoder(setup, no_memory, np.frombuffer(schedules.cells, np.int64))
        self._space = kernels.space_for(setup)

    @cached_property
    def ids(self) -> list[str]:
        return list(self._compiled.ids)

    @cached_property
    def resources(self) -> list[str]:
        return list(self._compiled.resource_ids)

    @cached_property
    def predecessors(self) -> tuple[Ints, ...]:
        return _each(Groups.by_key(self.links[:, 1], self.links[:, 0], self._size))

    @cached_property
    def successors(self) -> tuple[Ints, ...]:
        return _each(Groups.by_key(self.links[:, 0], self.links[:, 1], self._size))

    @cached_property
    def milestones(self) -> tuple[Ints, ...]:
        return _each(self._compiled.contract.members)

    @cached_property
    def deadlines(self) -> Ints:
        return _frozen(self._decoder.setup.deadlines[: len(self.milestones)])

    @cached_property
    def available(self) -> np.ndarray:
        return _in_units(self._compiled.network.available(self.horizon))[0]

    def order(self, rule: Priorities = "R2", *, seed: int = 0, biased: bool = False) -> Ints:
        """The list that always takes the most urgent activity whose predecessors are listed.

        Parameters
        ----------
        rule
            One of the papers' rules, ``R0`` to ``R6``; or a number for each activity; or a function that
            gives that number for an index. The least is the most urgent, and ties go by file order.
        seed
            For ``R0``, the random rule, and for ``biased``.
        biased
            Draw each activity instead, with one chance for the least urgent, two for the next, and so on.
        """
        if not isinstance(seed, int | np.integer) or seed < 0:
            raise InputError(f"seed should be a whole number from 0, not {seed!r:.60}.")
        lists, order = self._lists._replace(rank=self._ranks(rule, seed)), np.empty(self._size, np.int64)
        complete(lists.for_thread(int(seed)), order, 0, BIASED if biased else BY_RANK)
        return order

    def decode(
        self,
        order: Indexes,
        scheme: str = "serial",
        direction: str = "forward",
        justification: str = "none",
        shifts: str = "none",
    ) -> Ints:
        """The starts that a list gives. They keep the links and the capacities, but may have an ``overrun``.

        Parameters
        ----------
        order
            Each index once, after its predecessors. That also holds for scheduling backward.
        scheme
            ``serial``, ``parallel`` or ``parallel-by-start``.
        direction
            ``forward`` from period 0, or ``backward`` from the milestones' deadlines.
        justification
            ``none``, or passes to the left and to the right, such as ``RJ`` or ``RJ+LJ+RJ``.
        shifts
            Rounds of milestone shifts in a backward schedule: ``none``, ``once`` or ``repeated``.
        """
        order, way = (
            _whole(order, FAILURES[kernels.NO_PERMUTATION]),
            _way(scheme, direction, justification, shifts),
        )
        starts = np.empty(self._size, INT64)
        if failure := self._decode(way, order, np.empty(self._space, INT64), starts):
            raise InputError(self._broken_link(order) if failure == BREAKS_LINK else FAILURES[failure])
        return starts

    def justify(self, starts: Indexes, justification: str = "RJ") -> Ints:
        """A feasible schedule after some passes, such as ``LJ+RJ``. ``RJ`` holds each milestone's time."""
        way, justified = _way("serial", "forward", justification, "none"), self._feasible(starts).copy()
        kernels.justify_feasible(self._decoder, way, np.empty(self._space, INT64), justified)
        return justified

    def npv(self, starts: Indexes) -> float:
        """What a schedule is worth, feasible or not. Under the contract ``makespan``, minus its length."""
        value = self._npv(_whole(starts, BAD_STARTS))
        if value != value:
            raise InputError(BAD_STARTS)
        return value

    def overrun(self, starts: Indexes) -> int:
        """The periods by which activities leave their time windows and the horizon, summed.

        A decoded schedule with none is feasible, unless it passes a credit limit.
        """
        if (periods := self._overrun(_whole(starts, BAD_STARTS))) < 0:
            raise InputError(BAD_STARTS)
        return periods

    def check(self, starts: Indexes) -> Result:
        """The full result of a schedule, with its modes and all its ``faults``, as from ``milepay.check``."""
        self.overrun(starts)
        return describe(self._compiled, _whole(starts, BAD_STARTS))

    def flows(self, starts: Indexes, allocation: str = "ish-ua", *, seed: int = 0) -> "networkx.DiGraph[str]":
        """Who hands which resources to whom in a feasible schedule: the graph of ``milepay.flows``."""
        from milepay.toolkit.timing import flow_graph

        return flow_graph(self._compiled, self._feasible(starts), allocation, seed)

    def best_timing(self, starts: Indexes, allocation: str = "ish-ua", *, seed: int = 0) -> Ints:
        """The most valuable starts that keep the order of a feasible schedule on each unit of a resource.

        That order is the graph that ``flows`` gives for the same arguments. If the best timing is not
        proven, or passes a credit limit, the logger ``milepay`` warns of it. The result is never worse.
        """
        from milepay.toolkit.timing import retimed

        best = retimed(self._compiled, self._feasible(starts), allocation, seed)
        self._decoder.counter[kernels.MADE] += 1
        return best

    def __repr__(self) -> str:
        return f"<Problem: {self._size} activities, {len(self.resources)} resources, horizon {self.horizon}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _compile_again, (self._compiled.own.project, self._compiled.chosen_modes)

    @cached_property
    def _decode(self) -> Callable[..., int]:
        return self._specialised(kernels.DECODE)

    @cached_property
    def _npv(self) -> Callable[..., float]:
        return self._specialised(kernels.NPV)

    @cached_property
    def _overrun(self) -> Callable[..., int]:
        return self._specialised(kernels.OVERRUN)

    def _specialised(self, number: int) -> Callable[..., Any]:
        kernel, fixed, samples = kernels.calls(self._decoder)[number]
        return specialised(kernel, *fixed, then=samples)

    @cached_property
    def _lists(self) -> Lists:
        return Lists.of(self._compiled.network, self._decoder.setup.file_order, 0)

    def _ranks(self, rule: Any, seed: int) -> Ints:
        if isinstance(rule, str):
            if rule not in get_args(Rule):
                raise InputError(f"the rule {rule!r:.60} is not known. {suggestion(rule, get_args(Rule))}")
            return ranks(self._compiled, rule, seed)  # type: ignore[arg-type]
        size = self._size
        given = [rule(activity) for activity in range(size)] if callable(rule) else rule
        try:
            keys = np.asarray(given, np.float64)
        except (TypeError, ValueError):
            keys = np.empty(0)
        if keys.shape != (size,) or np.isnan(keys).any():
            raise InputError(
                f"a rule should give one number for each of {size} activities, not {given!r:.60}."
            )
        return keys.argsort(kind="stable").argsort().astype(np.int64, copy=False)

    def _feasible(self, starts: Indexes) -> Ints:
        self.overrun(starts)
        starts = _whole(starts, BAD_STARTS).copy()
        if broken := list(timing_faults(self._compiled, starts)):
            raise InputError("the schedule is not feasible. Mend it first.", *broken)
        return starts

    def _broken_link(self, order: Ints) -> str:
        place = np.argsort(order)
        before, after, _ = self.links[np.argmax(place[self.links[:, 0]] > place[self.links[:, 1]])]
        return (
            f"the order lists {after} (activity {self.ids[after]!r}) before its predecessor {before} "
            f"(activity {self.ids[before]!r}). Use problem.order to make one that keeps the links."
        )


def compile(
    project: Project, budget: OwnBudget | None = None, *, modes: Mapping[str, str] | None = None
) -> Problem:
    """Turn a project into arrays, ready for decoding.

    Returns the ``Problem``. Raises ``InputError`` for a project that the decoders cannot take.

    Parameters
    ----------
    project
        What to schedule.
    budget
        The one that your method was given. Each schedule that the problem decodes then counts against it.
    modes
        The mode of each activity that does not keep its own, by id.
    """
    if not isinstance(budget, OwnBudget | None):
        raise InputError(f"budget should be the one that your method was given, not {budget!r:.60}.")
    inner = problem_for(project, "the toolkit's decoder", SUPPORTS, "Use toolkit.CpModel, or milepay.solve.")
    return Problem(inner.in_modes(modes or {}), budget._counter if budget else ScheduleCount())


def _compile_again(project: Project, modes: Mapping[str, str]) -> Problem:
    return compile(project, modes=modes)


def _way(*names: Any) -> kernels.Way:
    try:
        return way_of(*names)
    except TypeError:  # a list, say, which the cache cannot look up
        return way_of(*map(str, names))


def _whole(values: Any, mistake: str) -> Ints:
    """A caller's numbers, as the one type of array that the kernels are called with."""
    if not (type(values) is np.ndarray and values.dtype is INT64):
        try:
            values = np.asarray(values)
        except ValueError:
            raise InputError(mistake) from None
        if values.dtype.kind not in "iu":
            raise InputError(mistake)
    if values.ndim != 1:
        raise InputError(mistake)
    return np.ascontiguousarray(values, INT64)


def _frozen(values: np.ndarray) -> np.ndarray:
    frozen = values.copy()
    frozen.flags.writeable = False
    return frozen


def _each(groups: Groups) -> tuple[Ints, ...]:
    return tuple(_frozen(np.unique(groups.group(number))) for number in range(len(groups.first) - 1))


def _in_units(*hundredths: Ints) -> list[np.ndarray]:
    has_fractions = any((amounts % HUNDREDTHS).any() for amounts in hundredths)
    return [
        _frozen(amounts / HUNDREDTHS if has_fractions else amounts // HUNDREDTHS) for amounts in hundredths
    ]
