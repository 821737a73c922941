"""Sharing the workers among the parts of a solve, a short step at a time."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from milepay.runtime.run import Run

LEAST_STEP = 1e-4  # so that a step that charges nothing still gives way to the others


@dataclass
class Part:
    """``step`` works for a moment and says whether it has more to do.

    ``share`` is asked after each step. A part with no share runs only on a worker that would be idle.
    """

    name: str
    step: Callable[[], bool]
    share: Callable[[], float] = lambda: 1.0
    turn: float = 0.0  # the time that it has had, each step divided by its share at the time
    is_done: bool = False


def share_workers(run: Run, parts: Sequence[Part], until: Callable[[], bool] = lambda: False) -> None:
    """Until the budget is spent, give each free worker the part that is furthest behind its share."""
    waiting, lock = list(parts), threading.Lock()

    def work() -> None:
        while not (run.budget.spent or until()):
            with lock:
                if not waiting:
                    return
                waiting.sort(key=lambda part: (not part.share(), part.turn))
                part = waiting.pop(0)
            began, has_more = run.budget.used, False
            with surviving(run, part.name):
                has_more = part.step()
            run.budget.charge(LEAST_STEP)
            part.turn += max(run.budget.used - began, LEAST_STEP) / (part.share() or 1)
            part.is_done = not has_more
            if has_more:
                with lock:
                    waiting.append(part)

    others = [threading.Thread(target=work, daemon=True) for _ in range(min(run.workers, len(parts)) - 1)]
    for thread in others:
        thread.start()
    work()
    for thread in others:
        thread.join()


@contextmanager
def surviving(run: Run, name: str) -> Iterator[None]:
    """Turn the failure of one part into a notice. What the others found still stands."""
    try:
        yield
    except Exception as error:
        run.notices.append(f"{name} failed and was left out ({type(error).__name__}: {error}).")
