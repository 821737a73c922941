"""Every mode of every activity as arrays. A project without modes is the small case, with one for each.

Modes are numbered through the whole project, activity by activity, each activity's own mode first.
Inside the solvers a *choice* is an array with the number of each activity's mode.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from milepay.instances.arrays import Floats, Ints, ints
from milepay.instances.compiled.network import NO_LINKS, Network
from milepay.instances.data.fields import HUNDREDTHS
from milepay.instances.data.modes import consumed
from milepay.instances.data.project import Project
from milepay.instances.errors import InputError
from milepay.instances.money.cash_table import CashTable, tabulate_cash
from milepay.instances.money.contract import Contract
from milepay.instances.money.items import CashItems
from milepay.instances.money.values import Values


class Layer(Protocol):
    """A problem in one choice of modes."""

    @property
    def project(self) -> Project: ...
    @property
    def network(self) -> Network: ...
    @property
    def contract(self) -> Contract: ...
    @property
    def horizon(self) -> int: ...
    @property
    def values(self) -> Values: ...


@dataclass(frozen=True, eq=False)
class ModeTable:
    """Activity ``i`` has the modes from ``first[i]`` up to ``first[i + 1]``.

    In ``layers[k]`` each activity is in its ``k``-th mode, or in its last. The rows by mode come from them.
    """

    first: Ints
    layers: Sequence[Layer]

    def __len__(self) -> int:
        return int(self.first[-1])

    @cached_property
    def activity(self) -> Ints:
        """The activity of each mode."""
        return np.repeat(np.arange(len(self.first) - 1, dtype=np.int64), np.diff(self.first))

    def modes_of(self, activity: int) -> range:
        return range(self.first[activity], self.first[activity + 1])

    @cached_property
    def network(self) -> Network:
        """A network with each mode as an activity, and no links."""
        fields = ("duration", "earliest_start", "latest_finish", "demand", "calendar")
        columns = {f: self._by_mode([getattr(layer.network, f) for layer in self.layers]) for f in fields}
        return replace(self.layers[0].network, links=NO_LINKS, back_links=NO_LINKS, **columns)  # type: ignore[arg-type]

    @cached_property
    def nonrenewables(self) -> list[int]:
        """The numbers of the non-renewable resources."""
        return [r for r, resource in enumerate(self.layers[0].project.resources) if not resource.renewable]

    @cached_property
    def totals(self) -> Ints:
        """What there is of each non-renewable resource, in hundredths."""
        resources = self.layers[0].project.resources
        return ints(round(resources[r].capacity * HUNDREDTHS) for r in self.nonrenewables)

    @cached_property
    def consumption(self) -> Ints:
        """What each mode spends of each non-renewable resource."""
        ids = [self.layers[0].project.resources[r].id for r in self.nonrenewables]
        spent = ([[consumed(a, r) for r in ids] for a in layer.project.activities] for layer in self.layers)
        return self._by_mode([np.array(rows, np.int64) for rows in spent])

    @cached_property
    def values(self) -> Values:
        """The value tables, with a row of items for each mode. The events' members are activities."""
        layers = [layer.values for layer in self.layers]
        if len(layers) == 1:
            return layers[0]
        days = layers[0].days
        return layers[0]._replace(
            items=self._joined([values.items for values in layers], [values.tables for values in layers]),
            tables=np.vstack([values.tables for values in layers]),
            has_spread=any(values.has_spread for values in layers),
            days=days and days._replace(calendar=self.network.calendar),
            cost=self._by_mode([values.cost for values in layers]),
            earned=self._by_mode([values.earned for values in layers]),
        )

    @cached_property
    def cash(self) -> CashTable:
        """The same for the cash. The checkpoints follow the income, and so are alike in all modes."""
        network = self.layers[0].network
        finishes = network.earliest_start  # no mode finishes sooner
        if len(self.layers) == 1:
            finishes = network.finish(network.earliest_starts(network.earliest_start))
        earliest = self.values.members.largest(finishes)
        paying = {rule for layer in self.layers for rule in layer.contract.paying_rules}
        for running in self.layers[0].contract.running:
            leader = running.leader
            if leader is not None and len({layer.network.duration[leader] for layer in self.layers}) > 1:
                raise InputError(
                    f"running cost {running.name}: under a credit limit it cannot begin with work whose "
                    "modes differ in duration. Link a start milestone to that work, and begin with it."
                )
        layers = [
            tabulate_cash(layer.contract, layer.horizon, earliest, paying, network.duration)
            for layer in self.layers
        ]
        return layers[0]._replace(
            items=self._joined([cash.items for cash in layers], [cash.paid_at for cash in layers]),
            paid_at=np.vstack([cash.paid_at for cash in layers]),
            counted=np.vstack([cash.counted for cash in layers]),
            paid_alike_until=np.vstack([cash.paid_alike_until for cash in layers]),
        )

    def npv(self, choice: Ints, starts: Ints) -> float:
        """The NPV as the solvers see it. ``Run.offer`` compares it with the evaluator's."""
        values = self.values
        reached = values.members.largest(finishes := self.network.finish(starts, choice))
        of_activities = values.of_activity(choice, starts, finishes - starts).sum()
        return float(
            values.constant + of_activities + values.event_value[np.arange(len(reached)), reached].sum()
        )

    def value(self, mode: int, first: int, last: int) -> Floats:
        """What a mode adds to the NPV at each start from ``first`` to ``last``.

        A start on a day off counts as the next one that is allowed, or as the last.
        """
        starts = self.allowed_starts(mode, first, last)
        return self.values.of_activity(mode, starts, self.network.finish(starts, mode) - starts)

    def allowed_starts(self, mode: int, first: int, last: int) -> Ints:
        starts, network = np.arange(first, last + 1), self.network
        if network.working_time is None:
            return starts
        return np.minimum(network.first_start(starts, mode), max(int(network.last_start(last, mode)), 0))

    def _by_mode(self, of_layers: list[np.ndarray]) -> np.ndarray:
        """Turn each layer's rows by activity into rows by mode."""
        if len(of_layers) == 1:
            return of_layers[0]
        return np.stack(of_layers)[np.arange(len(self)) - self.first[self.activity], self.activity]

    def _joined(self, layers: list[CashItems], tables: list[np.ndarray]) -> CashItems:
        """The layers' items by mode, where each layer's ``tables`` follow those of the one before."""
        width, rows, padded = max(items.amount.shape[1] for items in layers), 0, []
        for items, table in zip(layers, tables, strict=True):
            moved = items._replace(table=items.table + rows)
            padded.append([np.pad(column, ((0, 0), (0, width - column.shape[1]))) for column in moved])
            rows += len(table)
        return CashItems(*(self._by_mode(list(column)) for column in zip(*padded, strict=True)))
