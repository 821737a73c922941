"""What all annealers share: cooling in cycles, by the budget's clock."""

import math

from milepay.heuristics.annealing.params import PARAMS, CycleParams
from milepay.runtime.run import Run


class CoolingChain:
    """Cools in cycles of growing length. The short ones give the other parts a good schedule early."""

    _move_seconds: float  # the work that is counted for one move
    _schedules_per_move = PARAMS.schedules_per_move
    _most_extra_moves = 0  # that the kernel may make beyond those that it is asked for

    def __init__(self, run: Run, cycles: CycleParams) -> None:
        self.run, self._cycles = run, cycles
        self._began = self._ends = 0.0
        self._schedules_at_first = 0

    def step(self) -> bool:
        """Run one slice, after starting the next cycle if it is due."""
        if self.run.budget.schedules.limit:
            return self._step_by_schedules()
        cycles, now, end = self._cycles, self.run.budget.used, self.run.budget.end
        if now >= self._ends:
            self._began, self._ends = now, cycles.last_end * end if now < cycles.last_end * end else end
            while self._ends / cycles.growth > 2 * now + cycles.shortest:
                self._ends /= cycles.growth
            self._begin_cycle()
        length = max(self._ends - self._began, cycles.shortest_slice)
        seconds = min(max(length / cycles.slices, cycles.shortest_slice), cycles.longest_slice)
        moves = math.ceil(seconds / self._move_seconds)
        return self._slice(moves, (now - self._began) / length, length / self._move_seconds)

    def _step_by_schedules(self) -> bool:
        """Under a schedule limit there is one cycle, over all that is left of it."""
        cycles, left = self._cycles, self.run.budget.schedules.left
        if not self._schedules_at_first:
            self._schedules_at_first = max(left, 1)
            self._begin_cycle()
        cycle_moves = self._schedules_at_first / self._schedules_per_move / self.run.workers
        moves = math.ceil(min(cycle_moves / cycles.slices, cycles.longest_slice / self._move_seconds))
        return self._slice(moves, 1 - left / self._schedules_at_first, cycle_moves)

    def _begin_cycle(self) -> None:
        with self.run.lock:
            if self.run.best is not None:
                self._resume_from_best()

    def _slice(self, moves: int, progress: float, cycle_moves: float) -> bool:
        """``_anneal`` with as many of the moves as the budget has schedules for. Say whether it had any."""
        moves = self.run.budget.schedules.take(moves, self._schedules_per_move, self._most_extra_moves)
        if moves:
            self._anneal(moves, progress, cycle_moves)
        return moves > 0

    def _first_heat(self, cycle_moves: float) -> float:
        """The share of the first temperature that a cycle of so many moves has time to cool down from."""
        return min(1, cycle_moves / PARAMS.moves_to_recover / self.run.problem.network.size)

    def _resume_from_best(self) -> None:
        """Begin a cycle, when the run has a schedule. By default the chain goes on from its own."""

    def _anneal(self, moves: int, progress: float, cycle_moves: float) -> None:
        """Make some moves, at the point ``progress`` (0 to 1) of a cycle of ``cycle_moves``."""
        raise NotImplementedError
