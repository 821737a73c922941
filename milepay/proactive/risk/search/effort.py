"""The part of a budget that one step may use."""

import threading
from typing import NamedTuple

from milepay.runtime.budget import Budget


class Effort(NamedTuple):
    """A budget, of which ``reserve`` is to be left over."""

    budget: Budget
    stop: threading.Event
    reserve: float = 0

    @property
    def left(self) -> float:
        return 0.0 if self.stop.is_set() else max(0.0, self.budget.left - self.reserve)

    def is_over(self) -> bool:
        return not self.left

    def share(self, share: float) -> "Effort":
        """This share of what is left."""
        return self._replace(reserve=self.reserve + (1 - share) * self.left)
