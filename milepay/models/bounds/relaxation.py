"""The linear relaxation of a problem within some windows, improved a round at a time."""

import math
from dataclasses import dataclass

import numpy as np

from milepay.instances.arrays import Floats, Ints
from milepay.instances.compiled.links import Arcs
from milepay.models.bounds import sparse_rows
from milepay.models.bounds.primal_dual import PARAMS, Point, Program, Scratch, iterate, lagrangian_bound
from milepay.models.cash_rows import cash_rows
from milepay.models.graph import Graph, Windows
from milepay.runtime.budget import Budget


@dataclass
class Region:
    """A node of the search tree: windows, a true bound within them, and the point that gave it."""

    windows: Windows
    bound: float
    point: Point
    weight: float
    rounds: int = 0


def link_rows(arcs: Arcs, windows: Windows) -> Ints:
    """How many rows each link needs."""
    return np.maximum(windows.last[arcs.before] + arcs.gap - windows.first[arcs.after], 0)


def step_seconds(graph: Graph, windows: Windows) -> float:
    """Infinite if the rows on calendars would take too much memory."""
    if graph.calendars:
        times = windows.last - windows.first
        rows = 2 * int(times[graph.links.before].sum() + times[np.nonzero(graph.demand)[0]].sum())
        if rows > PARAMS.most_entries:
            return math.inf
    else:
        rows = int(link_rows(graph.arcs, windows).sum())
    of_variables = PARAMS.seconds_per_variable * (windows.size + 10 * len(windows.first))
    return of_variables + PARAMS.seconds_per_row * (rows + graph.available.size)


class Relaxation:
    """Laid out for ``windows``, which the links have narrowed; every region lies inside them."""

    def __init__(self, graph: Graph, windows: Windows) -> None:
        self.graph = graph
        self.outer = first, last = windows.copy()
        lengths = last - first + 1
        origin = np.cumsum(lengths) - lengths - first
        self._node_of = np.repeat(np.arange(len(first)), lengths)
        self._time_of = np.arange(lengths.sum()) - origin[self._node_of]
        value = np.concatenate([graph.value(node, first[node], last[node]) for node in range(len(first))])
        self._gain = np.abs(np.diff(value, prepend=0)) * (self._time_of > first[self._node_of])

        scale = PARAMS.resource_scale / np.maximum(graph.available.max(axis=1, initial=0), 1)
        available, arcs, parts = (graph.available * scale[:, None]).ravel(), graph.arcs, []
        activity, resource = np.nonzero(graph.demand)
        if graph.calendars:  # the sparse rows take the place of those with a fixed pattern
            available, arcs, activity, resource = (
                available[:0],
                arcs.select(first[:0]),
                activity[:0],
                resource[:0],
            )
            parts += [
                sparse_rows.rows_of_resources(graph, windows, scale),
                sparse_rows.rows_of_links(graph, windows),
            ]
        self._cash_seconds = 0.0
        if graph.problem.credit_limit is not None:
            limit = cash_rows(graph, windows, PARAMS.most_cash_cells)
            parts.append(sparse_rows.rows_of_credit(limit, windows, PARAMS.cash_scale))
            self._cash_seconds = PARAMS.seconds_per_row * len(parts[-1].row)
        sparse = sparse_rows.new_sparse_rows(parts, len(available), origin, windows) if parts else None
        available = np.concatenate([available, *(part.room for part in parts)])
        # A region whose bound is below this has no schedule. That can prove a credit limit too low.
        least = graph.problem.values.constant + np.minimum.reduceat(value, origin + first).sum()
        self.floor = float(least) - graph.problem.tolerance
        duration = graph.problem.network.duration[activity]
        needs = np.column_stack([activity, duration, resource * graph.problem.horizon])
        rows = link_rows(arcs, windows)
        link_origin = len(available) + np.cumsum(rows) - 1 - last[arcs.before]
        amount = graph.demand[activity, resource] * scale[resource]
        self._program = Program(origin, value, arcs, link_origin, needs, amount, available, sparse)
        self._prices = len(available) + int(rows.sum())
        self._scratch = Scratch(
            gradient=np.zeros(len(value)),
            stepped=np.zeros(len(value)),
            gain=np.zeros(len(value)),
            best_gain=np.zeros(len(first)),
            share_step=np.zeros(len(first)),
            room=np.zeros(len(available)),
            price_step=np.zeros(len(available)),
            excess=np.zeros(len(available)),
            pool_sum=np.zeros(lengths.max()),
            pool_size=np.zeros(lengths.max()),
        )

    def root(self, times: Ints) -> Region:
        """The region of all the windows, starting from a time for each node and no prices."""
        point = Point((self._time_of <= times[self._node_of]).astype(np.float64), np.zeros(self._prices))
        return Region(
            self.outer.copy(), math.inf, point, PARAMS.first_weight * float(self._gain.mean()) or 1.0
        )

    def improve(self, region: Region, cutoff: float, budget: Budget) -> None:
        """Lower a region's bound by one round, and drop from it the times that cannot beat ``cutoff``."""
        program, scratch, windows, anchor = self._program, self._scratch, region.windows, region.point
        region.point = point = Point(anchor.shares.copy(), anchor.prices.copy())
        for step in range(0, PARAMS.steps_per_round, PARAMS.steps_per_call):
            iterate(program, windows, point, anchor, scratch, step, region.weight)
            if budget.spent:
                break
        budget.charge(PARAMS.steps_per_round * (step_seconds(self.graph, windows) + self._cash_seconds))
        # The primal weight follows the ratio of the two distances moved (Applegate et al. 2021).
        shares_moved, prices_moved = (
            np.sqrt(np.square(a - b).sum()) for a, b in zip(point, anchor, strict=True)
        )
        if shares_moved and prices_moved:
            region.weight *= math.sqrt(np.clip(prices_moved / shares_moved / region.weight, 0.1, 10))
        np.maximum(point.prices, 0, out=point.prices)
        constant = self.graph.problem.values.constant
        bound = constant + lagrangian_bound(program, windows, point.prices, scratch, cutoff - constant)
        region.bound = min(region.bound, bound) if self.graph.narrow(windows) else -math.inf
        region.rounds += 1

    def times(self, region: Region, share: float) -> Ints:
        """For each node, the last time at or after which more than ``share`` of it comes."""
        first = self.outer.first
        reached = np.add.reduceat(self._shares(region) > share, self._program.origin + first, dtype=np.int64)
        return self.graph.timing.first_start(first - 1 + reached)

    def split(self, region: Region) -> tuple[int, int] | None:
        """The node whose fractional timing carries most money, and a time to cut its window before."""
        shares = self._shares(region)
        fractional = np.minimum(shares, 1 - shares) * (self._gain + 1e-3 * self._gain.mean())
        by_node = np.bincount(self._node_of, fractional)
        node = int(by_node.argmax())
        if by_node[node] <= 0:
            return None
        mean_time = self.outer.first[node] - 1 + shares[self._node_of == node].sum()
        return node, int(
            np.clip(int(mean_time) + 1, region.windows.first[node] + 1, region.windows.last[node])
        )

    def _shares(self, region: Region) -> Floats:
        first, last = (times[self._node_of] for times in region.windows)
        return np.where(
            self._time_of <= first, 1, np.where(self._time_of > last, 0, region.point.shares.clip(0, 1))
        )
