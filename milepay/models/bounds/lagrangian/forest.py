"""The best timing of a stage when resources have a price and no limit, by dynamic programming.

Each activity keeps one link, to its *parent*: the successor that holds it tightest. The links then form a
forest, and one pass from the leaves gives the best value in time linear in the windows. With every link
it would take a minimum cut. Dropping links only raises the value, so it stays a bound.

To look for prices, the pass can be made smooth and quick. A *softness* rounds the corners of each maximum,
which spreads an activity over its good times and gives the value a gradient. A *stride* tries only
every so many periods. Softness never lowers the value, but a stride above 1 gives no bound.

Invariant: activities are numbered so that each comes before its parent.
"""

from typing import NamedTuple

from milepay.instances.arrays import Floats, Groups, Ints
from milepay.instances.compiled.links import Links
from milepay.instances.money.values import Values
from milepay.models.calendars import Calendars, finish_of, first_start, last_start_for
from milepay.runtime.jit import inlined, kernel
from milepay.runtime.valuing import activity_value
from milepay.runtime.working_time import last_allowed, time_before

ROOT = -1
NEGLIGIBLE = 1e-9  # a share of an activity


class Forest(NamedTuple):
    activity: Ints  # its number in the project
    duration: Ints
    parent: Ints  # or ROOT
    gap: Ints  # the least time from its start to its parent's
    needs: Groups  # the resources that it uses; with calendars, a resource counts once for each
    amount: Floats  # of each need, as a share of the peak capacity
    calendars: Calendars | None


class Grid(NamedTuple):
    """The starts that are tried: ``first + stride * k``, but no later than ``last``.

    The start ``k`` of activity ``i`` has the cell ``cell[i] + k``. Its parent's start ``k`` allows it its
    own starts up to ``k + slack[i]``, or with calendars up to ``allowed[k + slack[i]]``. A start on a day
    off stands for the next one that is allowed.
    """

    first: Ints
    last: Ints
    stride: int
    slack: Ints
    cell: Ints
    allowed: Ints | None


@inlined
def _start(forest: Forest, grid: Grid, i: int, k: int) -> int:
    return first_start(
        forest.calendars, forest.activity[i], min(grid.first[i] + k * grid.stride, grid.last[i])
    )


@inlined
def _finish(forest: Forest, i: int, start: int) -> int:
    return finish_of(forest.calendars, forest.activity[i], start, forest.duration[i])


@inlined
def _last_allowed(allowed: Ints | None, at: int) -> int:
    if allowed is None:
        return at
    return allowed[at]


@kernel
def best_value(
    values: Values, forest: Forest, grid: Grid, rent: Floats, softness: Floats, cells: Floats
) -> float:
    """The most that the stage is worth, less its rent. ``rent`` is the running total of each price.

    ``cells`` must hold zeros. Each is left with the chance that its start is taken, if no later one is.
    """
    total = 0.0
    for i, activity in enumerate(forest.activity):
        own, soft = cells[grid.cell[i] : grid.cell[i + 1]], softness[i]
        for k in range(len(own)):
            start = _start(forest, grid, i, k)
            own[k] += activity_value(values, activity, start, _finish(forest, i, start))
        for need in range(forest.needs.first[i], forest.needs.first[i + 1]):
            paid, amount = rent[forest.needs.items[need]], forest.amount[need]
            for k in range(len(own)):
                start = _start(forest, grid, i, k)
                own[k] -= amount * (paid[_finish(forest, i, start)] - paid[start])

        parent = forest.parent[i]
        above = cells[:0] if parent == ROOT else cells[grid.cell[parent] : grid.cell[parent + 1]]
        best, slack, steepness = own[0] - soft, grid.slack[i], 0.5 / soft if soft else 0.0
        served = 0  # the parent's starts that have their value from this activity
        for k in range(len(own)):
            lead, best = own[k] - best, max(best, own[k])
            if abs(lead) < soft:
                best += (soft - abs(lead)) ** 2 * steepness / 2
                own[k] = 0.5 + lead * steepness
            else:
                own[k] = lead >= 0
            while served < len(above) and _last_allowed(grid.allowed, served + slack) <= k:
                above[served] += best
                served += 1
        for k in range(served, len(above)):
            above[k] += best
        if parent == ROOT:
            total += best
    return total


@kernel
def trace_back(forest: Forest, grid: Grid, cells: Floats, load_change: Floats) -> None:
    """After ``best_value``, turn each cell into the share of its activity that starts there.

    Adds to ``load_change`` by how much the use of each resource rises at each time.
    """
    for i in range(len(forest.activity) - 1, -1, -1):
        own, parent, slack = cells[grid.cell[i] : grid.cell[i + 1]], forest.parent[i], grid.slack[i]
        above = cells[:0] if parent == ROOT else cells[grid.cell[parent] : grid.cell[parent + 1]]
        unplaced, waiting = 1.0 if parent == ROOT else 0.0, len(above)
        for k in range(len(own) - 1, -1, -1):
            while waiting and _last_allowed(grid.allowed, waiting - 1 + slack) >= k:
                waiting -= 1
                unplaced += above[waiting]
            own[k] = share = unplaced * own[k]
            unplaced -= share
            if share > NEGLIGIBLE:
                start = _start(forest, grid, i, k)
                for need in range(forest.needs.first[i], forest.needs.first[i + 1]):
                    resource, amount = forest.needs.items[need], share * forest.amount[need]
                    load_change[resource, start] += amount
                    load_change[resource, _finish(forest, i, start)] -= amount


@kernel
def align(forest: Forest, first: Ints, stride: int, slack: Ints) -> None:
    """Raise each ``first`` by less than a stride, so that its grid meets its parent's with no time lost."""
    for i in range(len(first) - 1, -1, -1):
        if forest.parent[i] != ROOT:
            slack[i], rest = divmod(first[forest.parent[i]] - forest.gap[i] - first[i], stride)
            first[i] += rest


@kernel
def follow_links(forest: Forest, calendars: Calendars, links: Links, grid: Grid, allowed: Ints) -> None:
    """Fill the grid's ``allowed`` from each activity's link to its parent. A stride rounds to the nearest."""
    for i, parent in enumerate(forest.parent):
        if parent == ROOT:
            continue
        activity, last_cell = forest.activity[i], grid.cell[i + 1] - grid.cell[i] - 1
        for k in range(grid.cell[parent + 1] - grid.cell[parent]):
            time = _start(forest, grid, parent, k)
            if links.to_finish[i]:
                time = _finish(forest, parent, time)
            time = time_before(calendars.time, links.calendar[i], time, links.lag[i])
            if links.from_finish[i]:
                time = last_start_for(calendars, activity, time, forest.duration[i])
            time = last_allowed(calendars.time, calendars.of_start[activity], time)
            nearest = max(time - grid.first[i] + grid.stride // 2, 0) // grid.stride
            allowed[grid.slack[i] + k] = last_cell if time >= grid.last[i] else nearest
