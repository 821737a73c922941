"""How long a computation may still run."""

import logging
import threading
import time
from array import array
from collections.abc import Iterator
from contextlib import contextmanager

from milepay.instances.errors import InputError

log = logging.getLogger("milepay")

ENDLESS = 10**15  # schedules, or seconds of work: more than any run reaches


class CompilationClock:
    """Adds up the time spent compiling kernels, which no time limit counts."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        self.callers_threads: set[int] = set()  # those in a caller's own method, whose kernels count too
        self._state: tuple[float, float | None] = (0.0, None)  # the total so far, and since when it runs

    def begin(self) -> None:
        with self._lock:
            self._depth += 1
            if self._depth == 1:
                if not self._state[0]:
                    log.info("Compiling for this machine. This happens once, outside the time limit.")
                self._state = (self._state[0], time.perf_counter())

    def end(self) -> None:
        with self._lock:
            self._depth -= 1
            if not self._depth:
                self._state = (time.perf_counter() - self.time_outside(), None)

    @contextmanager
    def running(self) -> Iterator[None]:
        self.begin()
        try:
            yield
        finally:
            self.end()

    def time_outside(self) -> float:
        """The reading of a clock that stands still during compilation."""
        total, since = self._state
        return (time.perf_counter() if since is None else since) - total


COMPILATION = CompilationClock()


class ScheduleCount:
    """The schedules that a run has made, and how many it may make.

    As in Kolisch and Hartmann (2006), each pass of a generation scheme is one: a list's first decoding, each
    trial of a milestone shift, and each justification.
    """

    def __init__(self, limit: int | None = None) -> None:
        self.limit = limit
        self.cells = array("q", [0, limit or ENDLESS])  # made and allowed, where a kernel can count too
        self._lock = threading.Lock()

    @property
    def made(self) -> int:
        return self.cells[0]

    @property
    def left(self) -> int:
        return max(0, self.cells[1] - self.cells[0])

    def add(self, count: int) -> None:
        with self._lock:
            self.cells[0] += count

    def take(self, moves: int, each: int, spare: int = 0) -> int:
        """Count as many of some moves as leave ``spare`` schedules, and return how many those are."""
        with self._lock:
            moves = max(0, min(moves, (self.left - spare) // each))
            self.cells[0] += moves * each
        return moves

    @contextmanager
    def holding_back(self, count: int) -> Iterator[None]:
        """Keep some schedules for after the block."""
        self.cells[1] -= count
        try:
            yield
        finally:
            self.cells[1] += count


class Budget:
    """A limit on time, on work or on schedules, which any thread can also end early.

    Solvers ``charge`` their work in nominal seconds, about what it takes on one 2 GHz core. Under a
    limit on work those charges are the clock, so that a run on one thread repeats exactly.
    """

    def __init__(self, limit: float, *, counts_work: bool = False, head_start: float = 0.0) -> None:
        self.limit = self.end = limit
        self.counts_work = counts_work
        self._began = COMPILATION.time_outside() - head_start
        self._work = 0.0
        self._stopped = False
        self.schedules = ScheduleCount()

    @classmethod
    def of_schedules(cls, limit: int) -> "Budget":
        """A budget that only schedules use up. Its clock is that of work, so that a run repeats exactly."""
        budget = cls(ENDLESS, counts_work=True)
        budget.schedules = ScheduleCount(limit)
        return budget

    @classmethod
    def of(
        cls, time_limit: float | None, work_limit: float | None, *, default: float, head_start: float = 0.0
    ) -> "Budget":
        """The budget for a user's choice of limit, with ``default`` seconds if there is none."""
        if work_limit is None:
            return cls(time_limit or default, head_start=head_start)
        if time_limit is not None:
            raise InputError("a work limit takes the place of the time limit. Give only one of the two.")
        return cls(work_limit, counts_work=True)

    @property
    def seconds(self) -> float:
        return COMPILATION.time_outside() - self._began

    @property
    def used(self) -> float:
        return self._work if self.counts_work else self.seconds

    @property
    def left(self) -> float:
        return 0.0 if self._stopped or not self.schedules.left else max(0.0, self.end - self.used)

    @property
    def spent(self) -> bool:
        return self.left <= 0

    def plan(self, *, to_finish: float, at_least: float) -> None:
        """End in time ``to_finish`` by the limit, but leave ``at_least`` some seconds from now."""
        if not self.counts_work:
            self.end = max(self.limit - to_finish, self.used + min(at_least, self.limit))

    def charge(self, nominal_seconds: float) -> None:
        self._work += nominal_seconds

    def stop(self) -> None:
        self._stopped = True
