"""A contract as tables of present value by period. Solvers know no more of it than this."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from milepay.instances.arrays import Floats, Groups, Ints
from milepay.instances.contract import Cash, Contract


class Values(NamedTuple):
    """The NPV of a schedule is ``constant``, plus for each activity and each event::

        earned[i] * receipt[finish[i]] - cost[i] * discount[start[i]]
        event_value[e, latest finish among the members of e]

    The events are the milestones in file order, then the project's finish if money depends on it.
    No table need be monotone.
    """

    constant: float
    cost: Floats
    discount: Floats
    earned: Floats
    receipt: Floats
    event_value: Floats  # event × time
    members: Groups

    def of_activity(self, activity: int, starts: Ints, duration: int) -> Floats:
        """What one activity adds to the NPV at each of ``starts``."""
        income: Floats = self.earned[activity] * self.receipt[starts + duration]
        return income - self.cost[activity] * self.discount[starts]

    def ceiling(self) -> float:
        """The crudest bound: every amount at its best time, whatever the constraints."""
        of_activities = self.earned.sum() * self.receipt.max() - self.cost.sum() * self.discount.min()
        return float(self.constant + of_activities + self.event_value.max(axis=1).sum())


def tabulate(contract: Contract, horizon: int) -> Values:
    """Tabulate the contract for all times from 0 to ``horizon``."""
    times, one = np.arange(horizon + 1), np.ones(horizon + 1)

    def worth(cash: Iterable[Cash], size: int = horizon + 1) -> Floats:
        return sum(map(contract.present_values, cash), np.zeros(size))

    def running_total(values: Floats) -> Floats:
        return np.concatenate([[0.0], np.cumsum(values)])

    earlier, amount = contract.instalments(times)
    most = int(earlier.max())
    of_finish = worth(contract.on_finish(times))
    of_finish += amount * running_total(worth(contract.on_intervals(most, 1.0), most))[earlier]
    of_finish += running_total(contract.present_values(contract.overhead(horizon)))

    tables = [worth(contract.on_milestone(milestone, times)) for milestone in contract.milestones]
    members = [contract.members.group(number).tolist() for number in range(len(tables))]
    if of_finish.any() or not tables:
        tables.append(of_finish)
        members.append(range(len(contract.costs)))
    return Values(
        constant=float(contract.present_values(contract.on_signing()).sum()),
        cost=contract.costs,
        discount=-contract.present_values(contract.on_start(one, times)),
        earned=contract.earned,
        receipt=worth(contract.on_completion(one, times)),
        event_value=np.array(tables),
        members=Groups.of(members),
    )
