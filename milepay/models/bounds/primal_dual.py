"""Kernels for the time-indexed linear relaxation, which never form its matrix.

There is a step variable from 0 to 1 for each node and time: the *share* of the node that comes at that
time or later. A row for each link and time says that what is late before is late after (Christofides,
Alvarez-Valdés and Tamarit 1987), and a row for each resource and period holds its capacity. The dual
value of a row is its *price*.

The method is the primal-dual hybrid gradient with Halpern's anchor and reflection (Lu and Yang 2024).
That shares fall with time is kept by projection and not by rows, so one step can move a whole window.

Invariants: the links have narrowed the windows. Only a node's times after the first of its window are
variables, as its share at the first is 1. Any prices of at least 0 give a true bound, converged or not.
"""

from typing import NamedTuple

from milepay.instances.arrays import Floats, Ints
from milepay.instances.compiled.links import Arcs
from milepay.models.bounds.sparse_rows import SparseRows, charge_rows, prepare_rows, use_rows
from milepay.models.graph import Windows
from milepay.runtime.jit import called, inlined, kernel


class RelaxationParams(NamedTuple):
    """Kernels read ``PARAMS`` as constants, when they are compiled. Seconds are those of the budget."""

    steps_per_round: int = 50  # from one anchor; then the method restarts, and gives a bound
    steps_per_call: int = 10  # of the kernel; then the budget is looked at
    link_step: float = 0.5  # the step size of a link's price, whose row has two entries
    resource_scale: float = 2.0  # of a resource's row at full capacity, against a link's
    cash_scale: float = 2.0  # and of the largest amount in the rows of a credit limit
    most_cash_cells: int = 8_000_000  # in those rows; above it, some are left out
    most_entries: int = 2_000_000  # in the rows on calendars; above it, there is no relaxation
    first_weight: float = 5.0  # the primal weight to start from, in mean gains of a variable
    seconds_per_variable: float = 2e-8  # the work that is counted in one step
    seconds_per_row: float = 4e-9


PARAMS = RelaxationParams()


class Program(NamedTuple):
    """Node ``v`` at time ``t`` is variable ``origin[v] + t``. The price of link ``l`` at time ``t``
    of its earlier node is ``link_origin[l] + t``, and that of a resource ``row + t``."""

    origin: Ints
    value: Floats
    links: Arcs
    link_origin: Ints
    needs: Ints  # each row: activity, duration, row
    amount: Floats  # of each need, as a share of the peak capacity
    available: Floats  # by row: those of the resources, then the other ``sparse`` ones
    sparse: SparseRows | None


class Point(NamedTuple):
    shares: Floats
    prices: Floats


class Scratch(NamedTuple):
    """The arrays that the kernels work in."""

    gradient: Floats  # by variable
    stepped: Floats  # by variable: the shares after a step, extrapolated, which move the prices
    gain: Floats  # by variable: what its node gains at that time over its first, at the prices
    best_gain: Floats  # by node: the most of that
    share_step: Floats  # by node: the step size
    room: Floats  # by resource row: what is left when every node is at its first time
    price_step: Floats  # by resource row: the step size
    excess: Floats  # by resource row: the use beyond that of the first times; all zeros between steps
    pool_sum: Floats  # for the projection
    pool_size: Floats


@inlined
def _open(program: Program, windows: Windows, node: int) -> slice:
    """The variables of a node that its window leaves open."""
    origin = program.origin[node] + 1
    return slice(origin + windows.first[node], origin + windows.last[node])


@inlined
def _link_span(program: Program, windows: Windows, link: int) -> tuple[int, int, int, int]:
    """Where the rows of a link that can bind begin (price, share before, share after), and their count."""
    before, after, gap = program.links.before[link], program.links.after[link], program.links.gap[link]
    time = windows.first[after] - gap + 1
    count = windows.last[before] + 1 - time
    return (
        program.link_origin[link] + time,
        program.origin[before] + time,
        program.origin[after] + time + gap,
        count,
    )


@called
def _gradient(program: Program, windows: Windows, prices: Floats, gradient: Floats) -> None:
    """What each variable gains, less what it pays at these prices."""
    for node in range(len(program.origin)):
        gains = gradient[_open(program, windows, node)]
        values = program.value[program.origin[node] + windows.first[node] :]
        for k in range(len(gains)):
            gains[k] = values[k + 1] - values[k]
    for link in range(len(program.link_origin)):
        at, before, after, count = _link_span(program, windows, link)
        price, pays, is_paid = prices[at:], gradient[before:], gradient[after:]
        for k in range(count):
            pays[k] -= price[k]
            is_paid[k] += price[k]
    for need, amount in enumerate(program.amount):
        node, duration, row = program.needs[need, 0], program.needs[need, 1], program.needs[need, 2]
        gains = gradient[_open(program, windows, node)]
        left, entered = prices[row + windows.first[node] :], prices[row + windows.first[node] + duration :]
        for k in range(len(gains)):
            gains[k] += amount * (left[k] - entered[k])
    charge_rows(program.sparse, program.origin, windows, prices, gradient)


@inlined
def _prepare(program: Program, windows: Windows, scratch: Scratch) -> None:
    """Set the room of each resource row, and step sizes that are safe (Pock and Chambolle 2011)."""
    for node in range(len(program.origin)):
        scratch.share_step[node] = 1e-3
    for link in range(len(program.link_origin)):
        if _link_span(program, windows, link)[3] > 0:
            scratch.share_step[program.links.before[link]] += 1
            scratch.share_step[program.links.after[link]] += 1
    for row in range(len(program.available)):
        scratch.room[row], scratch.price_step[row] = program.available[row], 1e-3
    for need, amount in enumerate(program.amount):
        node, duration, row = program.needs[need, 0], program.needs[need, 1], program.needs[need, 2]
        first, last = row + windows.first[node], row + windows.last[node]
        scratch.share_step[node] += 2 * amount
        for period in range(first, last + duration):
            scratch.room[period] -= amount * (period < first + duration)
            scratch.price_step[period] += amount * ((period < last) + (period >= first + duration))
    prepare_rows(
        program.sparse, program.origin, windows, scratch.room, scratch.price_step, scratch.share_step
    )
    for node in range(len(program.origin)):
        scratch.share_step[node] = 1 / scratch.share_step[node]
    for row in range(len(program.available)):
        scratch.price_step[row] = 1 / scratch.price_step[row]


@inlined
def _project(shares: Floats, sums: Floats, sizes: Floats) -> None:
    """Project onto falling sequences by pooling adjacent violators, and clip to the range 0 to 1."""
    # Leading values that stay above 1 and trailing ones below 0 need no pooling.
    begin, end, excess, best = 0, len(shares), 0.0, 0.0
    for k in range(len(shares)):
        excess += shares[k] - 1
        if excess >= best:
            best, begin = excess, k + 1
    excess = best = 0.0
    for k in range(len(shares) - 1, begin - 1, -1):
        excess += shares[k]
        if excess <= best:
            best, end = excess, k
    pools = 0
    for k in range(begin, end):
        total, size = shares[k], 1.0
        while pools and sums[pools - 1] * size <= total * sizes[pools - 1]:
            pools -= 1
            total, size = total + sums[pools], size + sizes[pools]
        sums[pools], sizes[pools] = total, size
        pools += 1
    for k in range(begin):
        shares[k] = 1
    for pool in range(pools):
        mean = sums[pool] / sizes[pool]
        for k in range(begin, begin + int(sizes[pool])):
            shares[k] = mean
        begin += int(sizes[pool])
    for k in range(end, len(shares)):
        shares[k] = 0


@inlined
def _blend(old: float, new: float, anchor: float, step: int) -> float:
    """Reflect in the new value and pull towards the anchor. The last step of a round is a plain one."""
    stretch, pull = (1.0, 0.0) if step == PARAMS.steps_per_round - 1 else (2.0, 1 / (step + 2))
    return (1 - pull) * (old + stretch * (new - old)) + pull * anchor


@inlined
def _move_shares(
    program: Program,
    windows: Windows,
    shares: Floats,
    anchor: Floats,
    scratch: Scratch,
    step: int,
    weight: float,
) -> None:
    """The primal step: move the shares along the gradient, and extrapolate them into ``stepped``."""
    for node in range(len(program.origin)):
        span, size = _open(program, windows, node), scratch.share_step[node] / weight
        old, new, anchored = shares[span], scratch.stepped[span], anchor[span]
        gradient = scratch.gradient[span]
        for k in range(len(old)):
            new[k] = old[k] + size * gradient[k]
        _project(new, scratch.pool_sum, scratch.pool_size)
        for k in range(len(old)):
            old[k], new[k] = _blend(old[k], new[k], anchored[k], step), 2 * new[k] - old[k]


@inlined
def _move_prices(
    program: Program,
    windows: Windows,
    prices: Floats,
    anchor: Floats,
    scratch: Scratch,
    step: int,
    weight: float,
) -> None:
    """The dual step: raise the price of each row by how far the extrapolated shares break it."""
    shares, excess = scratch.stepped, scratch.excess
    for link in range(len(program.link_origin)):
        at, before, after, count = _link_span(program, windows, link)
        old, anchored, late_before, late_after = prices[at:], anchor[at:], shares[before:], shares[after:]
        for k in range(count):
            new = max(0.0, old[k] + PARAMS.link_step * weight * (late_before[k] - late_after[k]))
            old[k] = _blend(old[k], new, anchored[k], step)
    for need, amount in enumerate(program.amount):
        node, duration, row = program.needs[need, 0], program.needs[need, 1], program.needs[need, 2]
        late = shares[_open(program, windows, node)]
        for offset, change in ((0, -amount), (duration, amount)):
            periods = excess[row + windows.first[node] + offset :]
            for k in range(len(late)):
                periods[k] += change * late[k]
    use_rows(program.sparse, program.origin, windows, shares, excess)
    for row in range(len(excess)):
        new = max(0.0, prices[row] + scratch.price_step[row] * weight * (excess[row] - scratch.room[row]))
        prices[row], excess[row] = _blend(prices[row], new, anchor[row], step), 0


@kernel
def iterate(
    program: Program,
    windows: Windows,
    point: Point,
    anchor: Point,
    scratch: Scratch,
    step: int,
    weight: float,
) -> None:
    """Take some steps of a round that began at ``anchor``, from number ``step`` on.

    A larger ``weight`` makes prices move faster and shares slower.
    """
    if not step:
        _prepare(program, windows, scratch)
    for number in range(step, step + PARAMS.steps_per_call):
        _gradient(program, windows, point.prices, scratch.gradient)
        _move_shares(program, windows, point.shares, anchor.shares, scratch, number, weight)
        _move_prices(program, windows, point.prices, anchor.prices, scratch, number, weight)


@kernel
def lagrangian_bound(
    program: Program, windows: Windows, prices: Floats, scratch: Scratch, cutoff: float
) -> float:
    """Return the bound that any prices of at least 0 give, and drop the times that cannot beat ``cutoff``.

    It must follow ``iterate`` on the same windows. With its rows priced, each node takes its best time
    alone. Any other time lowers the bound by its reduced cost.
    """
    _gradient(program, windows, prices, scratch.gradient)
    bound, gain, best = 0.0, scratch.gain, scratch.best_gain
    for row in range(len(program.available)):
        bound += prices[row] * scratch.room[row]
    for node in range(len(program.origin)):
        span = _open(program, windows, node)
        gradient, gains, gained = scratch.gradient[span], gain[span], 0.0
        best[node] = 0
        for k in range(len(gains)):
            gains[k] = gained = gained + gradient[k]
            best[node] = max(best[node], gained)
        bound += program.value[program.origin[node] + windows.first[node]] + best[node]
    if bound > cutoff:
        for node in range(len(program.origin)):
            needed, origin = best[node] - (bound - cutoff), program.origin[node]
            gain[origin + windows.first[node]] = 0
            while gain[origin + windows.first[node]] < needed:
                windows.first[node] += 1
            while gain[origin + windows.last[node]] < needed:
                windows.last[node] -= 1
    return bound
