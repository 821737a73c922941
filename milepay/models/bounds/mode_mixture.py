"""A Lagrangian bound on the trade-off of time, cost and resources among the modes.

Its linear program lets each node be a mixture of modes and times. The mixtures must keep the links and the
non-renewable totals in the mean, and no event comes before the renewable resources can have done its work.
Columns are generated as they prove useful (Dantzig and Wolfe 1960). The program only supplies prices: the
bound is worked out from them on the exact tables, and is true for any prices that are not negative.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from milepay.instances.arrays import Flags, Floats, Ints
from milepay.instances.compiled.links import Arcs
from milepay.models.bounds.best_modes import BestModes
from milepay.models.domains import Domains
from milepay.runtime.passes import pull_earlier


class MixtureParams(NamedTuple):
    """Limits that keep the bound quick. They make it weaker, but never false."""

    most_rounds: int = 12  # of solving the program and adding columns
    converged: float = 10.0  # it stops once the bound is within this many tolerances of the program's value
    most_events: int = 32  # above it, the renewable resources are left out
    most_seconds: float = 0.4  # for one round, as a share of the budget that is left
    seconds_per_entry: float = 1e-6  # what a round is expected to take, for each entry of the program
    seconds_per_entry_and_row: float = 4e-9  # and for each entry times each row, as pivots grow with those


PARAMS = MixtureParams()


class MixtureBound:
    """Its rows are ``timing @ times + fixed @ modes >= floor``, with each mode at its own time."""

    def __init__(self, domains: Domains) -> None:
        self.domains, self._graph, self._table = domains, domains.graph, domains.run.problem.modes
        modes = len(self._graph.node)
        self._of_node = sparse.csr_array((np.ones(modes), (self._graph.node, np.arange(modes))))
        timing, fixed, floor = zip(self._links(), self._totals(), *self._work(), strict=True)
        self._timing, self._fixed = (sparse.vstack(rows, format="csc") for rows in (timing, fixed))
        self._floor = np.concatenate(floor)
        self._columns: set[tuple[int, int]] = set()
        self._rounds = 0
        self.suggestion: Ints | None = None  # the mode of each activity that weighs most in its mixture

    def step(self) -> bool:
        """Solve the program once, and add the columns that its prices favour."""
        run, graph = self.domains.run, self._graph
        first, last = windows = self.domains.windows.copy()
        is_open = np.flatnonzero(windows.is_open)
        for ends in windows:
            self._columns.update(zip(is_open.tolist(), ends[is_open].tolist(), strict=True))
        modes, times = np.array([(m, t) for m, t in sorted(self._columns) if first[m] <= t <= last[m]]).T
        rows = self._timing[:, modes].multiply(times) + self._fixed[:, modes]
        seconds = rows.nnz * (PARAMS.seconds_per_entry + PARAMS.seconds_per_entry_and_row * rows.shape[0])
        if seconds > PARAMS.most_seconds * run.budget.left:
            return False
        worth, nodes = self._worth(modes, times), self._of_node[:, modes]
        scale = float(np.abs(worth).mean()) or 1.0
        limit = {} if run.budget.counts_work else {"time_limit": PARAMS.most_seconds * run.budget.left}
        solved = linprog(-worth / scale, -rows, -self._floor, nodes, np.ones(nodes.shape[0]), options=limit)
        run.budget.charge(seconds)
        if not solved.success:
            return False
        prices = np.maximum(-solved.ineqlin.marginals, 0) * scale
        bound, best, at = BestModes(graph, run.budget).priced(
            windows, run.cutoff, prices @ self._timing, prices @ self._fixed, -float(prices @ self._floor)
        )
        self.domains.certify(bound, windows)
        useful = np.flatnonzero(best > -solved.eqlin.marginals[graph.node] * scale)
        self._columns.update(zip(useful.tolist(), at[useful].tolist(), strict=True))
        by_weight = np.lexsort((-np.bincount(modes, solved.x, len(graph.node)), graph.node))
        self.suggestion = by_weight[self._table.first[:-1]]
        self._rounds += 1
        excess = run.bound - (self._table.values.constant - solved.fun * scale)
        return self._rounds < PARAMS.most_rounds and excess > PARAMS.converged * run.problem.tolerance

    def _worth(self, modes: Ints, times: Ints) -> Floats:
        values, of_work = self._table.values, modes < len(self._table)
        work = self._graph.work_values(modes[of_work], times[of_work])
        return np.append(work, values.event_value[modes[~of_work] - len(self._table), times[~of_work]])

    def _links(self) -> tuple[sparse.sparray, sparse.sparray, Floats]:
        links = self._graph.in_periods(self._graph.links)
        before, after = self._of_node[links.before], self._of_node[links.after]
        finishes = after.multiply(links.to_finish[:, None]) - before.multiply(links.from_finish[:, None])
        return after - before, finishes.multiply(self._graph.duration), links.lag.astype(np.float64)

    def _totals(self) -> tuple[sparse.sparray, sparse.sparray, Floats]:
        totals = np.maximum(self._table.totals, 1)
        spent = self._as_rows(self._table.consumption / totals)
        return sparse.csr_array(spent.shape), sparse.csr_array(-spent), -self._table.totals / totals

    def _work(self) -> list[tuple[sparse.sparray, sparse.sparray, Floats]]:
        """For each event, and each resource: the work before it takes at least its share of the peak."""
        graph, network = self._graph, self._table.network
        periods = self._as_rows(network.demand * network.duration[:, None] / np.maximum(network.capacity, 1))
        rows = []
        for event in graph.events if len(graph.events) <= PARAMS.most_events else ():
            work = periods * self._finished_by(event)[graph.node]
            work = work[work.any(axis=1)]
            timing = np.zeros_like(work)
            timing[:, graph.first_mode[event]] = 1
            floor = np.full(len(work), float(self._table.values.now))
            rows.append((sparse.csr_array(timing), sparse.csr_array(-work), floor))
        return rows

    def _finished_by(self, event: int) -> Flags:
        """The nodes that the links make finish by an event, whatever their durations."""
        links = self._graph.in_periods(self._graph.links)
        before, after, lag, *_ = links.select((links.from_finish == 1) & (links.lag >= 0))
        is_free = (np.arange(self._graph.events.stop) != event).astype(np.int64)
        pull_earlier(Arcs(before, after, np.zeros_like(lag)), is_free)
        return is_free == 0

    def _as_rows(self, by_mode: Floats) -> Floats:
        """Turn mode × resource into resource × mode, with the modes of the events."""
        return np.pad(by_mode, ((0, len(self._graph.events)), (0, 0))).T
