"""What the text formats are written from: each way to place a node, with its value and its cash."""

from functools import cached_property

import numpy as np

from milepay.instances.arrays import Floats, Ints
from milepay.instances.errors import InputError
from milepay.models.cash_rows import cash_cells, cash_rows
from milepay.models.graph import Graph, Windows

MOST_PLACEMENTS = 400_000
MOST_CASH_CELLS = 20_000_000  # placements × rows of a credit limit


class Placements:
    """A *placement* is a mode at a time. Those of a mode stand together by time, and those of a node too.

    Node ``n`` has the placements from ``first[n]`` up to ``first[n + 1]``, and takes exactly one.
    """

    def __init__(self, graph: Graph, windows: Windows) -> None:
        if windows.size > MOST_PLACEMENTS:
            raise InputError(
                f"the file would have {windows.size:,} times, above the limit of {MOST_PLACEMENTS:,}. "
                "Use longer periods, or set a shorter horizon."
            )
        self.graph, self.problem, self.windows = graph, graph.problem, windows
        self.modes = graph.open_modes(windows)
        spans = [(m, int(windows.first[m]), int(windows.last[m])) for modes in self.modes for m in modes]
        self.mode: Ints = np.concatenate([np.full(last - first + 1, mode) for mode, first, last in spans])
        self.time: Ints = np.concatenate([np.arange(first, last + 1) for _, first, last in spans])
        self.value: Floats = np.concatenate([graph.value(*span) for span in spans])
        self.first: Ints = np.searchsorted(graph.node[self.mode], np.arange(graph.events.stop + 1))
        of_work = slice(self.first[graph.activities])
        self.finish: Ints = self.time.copy()
        self.finish[of_work] = self.problem.modes.network.finish(self.time[of_work], self.mode[of_work])

    def of_mode(self, mode: int) -> slice:
        return slice(*np.searchsorted(self.mode, [mode, mode + 1]).tolist())

    @cached_property
    def credit(self) -> tuple[Floats, Floats]:
        """The credit limit, as rows in money: each one's room, and what each placement adds to it.

        There is a row for each moment at which the limit can bind. None may fall below 0.
        """
        if self.problem.credit_limit is None:
            return np.zeros(0), np.zeros((len(self.mode), 0))
        if cash_cells(self.graph, self.windows) <= MOST_CASH_CELLS:
            room, blocks, scale = cash_rows(self.graph, self.windows, MOST_CASH_CELLS)
            if len(room) * len(self.mode) <= MOST_CASH_CELLS:
                cash = np.zeros((len(self.mode), len(room)))
                for mode, (row, block) in enumerate(blocks):
                    if block.size:
                        cash[self.of_mode(mode), row : row + block.shape[1]] = block / scale
                return room / scale, cash
        raise InputError(
            "the credit limit needs too many terms for a file. Use longer periods, or leave it out."
        )
