"""What ``advise`` returns and saves. What is not known is ``None``."""

import datetime
from typing import Literal

from milepay.instances.data.fields import Many
from milepay.instances.data.record import Record
from milepay.proactive.risk.recorded import Overruns
from milepay.proactive.risk.results import Stress


class Move(Record):
    """One decision: a new start for an activity, with the work that is ``carried`` along by it.

    ``gain`` is its share of the expected gain, in proportion to what is lost without it. A move that is
    ``needed`` to keep a constraint can have a negative one. ``float_left`` is the periods by which it can
    still slip before its links delay a milestone or the finish.
    A move is ``soon`` if its old or its new start lies in the next four weeks.
    """

    id: str
    name: str = ""
    old_start: int
    start: int
    old_start_date: datetime.date | None = None
    start_date: datetime.date | None = None
    finish_date: datetime.date | None = None
    gain: float
    old_float: int
    float_left: int
    reason: str
    soon: bool
    carried: Many[str] = ()
    needed: bool = False


class Deadline(Record):
    """A milestone's planned time and its chance of being on time; ``old_`` is the baseline's.

    ``late`` counts the contract's penalty days on paper.
    """

    id: str
    name: str = ""
    deadline: int
    deadline_date: datetime.date | None = None
    old_planned: int
    old_planned_date: datetime.date | None = None
    planned: int
    planned_date: datetime.date | None = None
    late: int
    old_chance: float
    chance: float


class Optimum(Record):
    """The best schedule on paper that was found, and what it ``adds`` there to the advice.

    ``expected_gain`` is over the baseline, in the same scenarios as the advice's.
    ``changed`` counts the activities that it starts at another time than the baseline.
    """

    npv: float
    bound: float | None = None
    proven: bool
    adds: float
    expected_gain: float
    changed: int


class Shortfall(Record):
    """The NPV on paper less the expected NPV, by cause, and when half and nine in ten scenarios finish.

    ``damages`` counts lost bonuses too. ``interest`` is the rest: payments and costs come at other times.
    """

    damages: float
    overhead: float
    delay_costs: float
    interest: float
    finish_p50: int
    finish_p90: int
    finish_p50_date: datetime.date | None = None
    finish_p90_date: datetime.date | None = None


class Question(Record):
    """A wait or an open end, and the further expected ``gain`` if its activity could go to ``start``."""

    id: str
    name: str = ""
    kind: Literal["wait", "open end"]
    start: int
    start_date: datetime.date | None = None
    gain: float
    text: str


class Advice(Record):
    """A plan that is expected to be worth more than the baseline, or else the baseline itself.

    ``npv``, ``baseline_npv`` and the peak funding are on paper. ``gain`` is the expected NPV of ``after``
    less that of ``before``, in scenarios that the search never saw. It lies between ``gain_p10`` and
    ``gain_p90`` in eight of ten, and below zero with ``chance_worse``. The ``moves`` come largest first,
    and the first ``key_moves`` give 80% of the gain. ``changed`` also counts the work that they carry.
    ``pays`` is false if the baseline is kept, or is only changed because it breaks a constraint.
    ``price`` is the contract's, and ``shortfall`` tells why the expected NPV is not that on paper.
    ``modes`` are the baseline's, which stay. ``warnings`` are the ``notices`` to read first.
    """

    format: Literal[1] = 1
    project: str = ""
    fingerprint: str | None = None
    currency: str = ""
    pays: bool
    baseline: Literal["planned", "early-start", "given"]
    gain: float
    standard_error: float | None = None
    gain_p10: float
    gain_p90: float
    chance_worse: float
    npv: float
    baseline_npv: float
    baseline_is_feasible: bool = True
    price: float | None = None
    shortfall: Shortfall | None = None
    peak_funding: float
    baseline_peak_funding: float
    deadlines: Many[Deadline] = ()
    optimum: Optimum | None = None
    changed: int
    key_moves: int
    min_gain: float
    moves: Many[Move] = ()
    questions: Many[Question] = ()
    starts: dict[str, int]
    modes: dict[str, str] | None = None
    baseline_starts: dict[str, int]
    before: Stress
    after: Stress
    overruns: Overruns | None = None
    notices: Many[str] = ()
    warnings: Many[str] = ()
    seconds: float | None = None

    def __repr__(self) -> str:
        return f"<Advice: pays={self.pays}, gain={self.gain}, moves={len(self.moves)}>"

    __str__ = __repr__
