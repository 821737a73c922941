"""What a study found."""

import json
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from milepay import __version__
from milepay.instances.data.frames import DataFrame, frame_of
from milepay.instances.data.record import Record
from milepay.instances.data.result import Progress
from milepay.instances.errors import listing
from milepay.studies.analysis import by_parameter, by_set, compare, summarise
from milepay.studies.csv_files import write_csv
from milepay.studies.entrants import Entrant
from milepay.studies.instances import Instance, Key
from milepay.studies.jobs import Outcome
from milepay.studies.reference import AS_TEXT, Known, Reference
from milepay.studies.showing import ShownAsTables
from milepay.studies.tables import BestRow, Comparison, HistoryRow, RunRow, SummaryRow

TABLES: dict[str, type[Record]] = {
    "runs": RunRow,
    "summary": SummaryRow,
    "comparisons": Comparison,
    "best": BestRow,
    "groups": SummaryRow,
}


class Step(NamedTuple):
    """When a run found a better schedule, and what that was worth."""

    seconds: float
    schedules: int | None
    npv: float


class Slot(NamedTuple):
    """The place of one run in a study."""

    set: str
    instance: str
    entrant: Entrant
    seed: int
    version: str = __version__

    def names(self) -> dict[str, Any]:
        label = self.entrant.label + ("" if self.version == __version__ else f" ({self.version})")
        return {"set": self.set, "instance": self.instance, "method": label, "seed": self.seed}


class Study(ShownAsTables):
    """The runs of a study, and the tables that follow from them.

    Attributes
    ----------
    runs
        One row for each run that has ended. The same runs by another version of milepay count as those of
        another method, such as ``auto (0.1.0)``.
    planned
        The number of this version's runs in the whole study. A stopped one has made fewer.
    summary
        One row for each set and method.
    comparisons
        A paired test for each set and pair of methods.
    best
        The best NPV and bound of each instance, from this version's runs and the reference.
    groups
        The summary again, for each value of PSPLIB's parameters NC, RF and RS.
    history
        One row for each better schedule that a run found.
    notices
        What a reader of the tables should know.
    """

    def __init__(
        self,
        ended: Iterable[tuple[Slot, Outcome]],
        planned: int,
        reference: Reference,
        not_shown: int = 0,
        instances: Iterable[Instance] = (),
    ) -> None:
        self.planned = planned
        self._not_shown = not_shown  # runs of other versions that the journal holds for other settings
        self.runs: list[RunRow] = []
        self.best: list[BestRow] = []
        self._tolerances: dict[Key, float] = {}
        self._contradicted: list[str] = []
        self._reference = reference
        self._instances = {(instance.set, instance.name): instance for instance in instances}
        self._outcomes: list[Outcome] = []  # beside ``runs``
        by_instance = defaultdict(list)
        for slot, outcome in ended:
            by_instance[slot.set, slot.instance].append((slot, outcome))
        for key, runs in by_instance.items():
            self._tolerances[key] = max(outcome.tolerance for _, outcome in runs)
            best = self._best(key, [outcome for slot, outcome in runs if slot.version == __version__])
            self.best.append(best)
            self.runs += [_row(slot, outcome, best, self._tolerances[key]) for slot, outcome in runs]
            self._outcomes += [outcome for _, outcome in runs]
        self._hopeless = {(row.set, row.instance) for row in self.runs if row.status == "infeasible"}
        self._hopeless |= {key for key, instance in self._instances.items() if instance.mistakes}

    @cached_property
    def summary(self) -> list[SummaryRow]:
        return list(summarise(by_set(self.runs), self._hopeless))

    @cached_property
    def groups(self) -> list[SummaryRow]:
        return list(summarise(by_parameter(self.runs, self._instances), self._hopeless))

    @cached_property
    def history(self) -> list[HistoryRow]:
        best = {(row.set, row.instance): row.npv for row in self.best if row.npv is not None}
        return [
            HistoryRow(
                **row.model_dump(include={"set", "instance", "method", "seed"}),
                **step._asdict(),
                gap_to_best=_share(max(0, top - step.npv), top),
            )
            for row, outcome in zip(self.runs, self._outcomes, strict=True)
            if (top := best.get((row.set, row.instance))) is not None
            for step in _improvements(outcome)
        ]

    @cached_property
    def comparisons(self) -> list[Comparison]:
        return list(compare(by_set(self.runs), self._tolerances))

    @property
    def complete(self) -> bool:
        """Whether every run has ended, well or not."""
        return self._ended == self.planned

    @property
    def failed(self) -> int:
        """How many runs failed."""
        return sum(row.status == "failed" for row in self.runs)

    @property
    def _ended(self) -> int:
        return sum(row.version == __version__ for row in self.runs)

    @property
    def notices(self) -> list[str]:
        notices = []
        if not self.complete:
            notices.append(f"Stopped after {self._ended:,} of {self.planned:,} runs. Run it again to resume.")
        if others := sorted({row.version for row in self.runs} - {__version__}):
            notices.append(
                f"The runs of milepay {listing(others)} are shown under their version. "
                f"They do not stand in for those of {__version__}, and their bounds are not used."
            )
        if self._not_shown:
            notices.append(
                f"The journal also keeps {self._not_shown:,} of another version's runs, for other instances "
                "or settings. Give those to see them."
            )
        if failed := [row for row in self.runs if row.status == "failed"]:
            first = f"{failed[0].method} on {failed[0].instance}: {failed[0].note}"
            notices.append(f"{len(failed):,} of the runs failed. The first was {first}")
        if missed := {
            r.method: None for r in self.runs if r.npv is None and (r.set, r.instance) not in self._hopeless
        }:
            notices.append(
                f"Some runs of {listing(missed)} found no schedule. Leaving them out would flatter a method, "
                "so it has means only on the instances that all methods scheduled."
            )
        if short := sum("cut short" in row.note for row in self.runs):
            notices.append(f"The limit cut {short:,} of the runs short of the published method. Raise it.")
        if self._contradicted:
            notices.append(
                f"The runs contradict the reference on {listing(self._contradicted)}: a schedule beats "
                "an optimum or a bound. It was not used there. Is it for another contract or horizon?"
            )
        if unchecked := self._reference.unchecked:
            notices.append(
                f"The reference has no fingerprint for {len(unchecked):,} of the instances. "
                "Make sure that it is for this contract and horizon: its values are taken on trust."
            )
        if self._reference.is_unused:
            notices.append("The reference lists none of these instances. Check its names and sets.")
        return notices

    def rows(self) -> list[dict[str, Any]]:
        """One dictionary per run, as ``pandas.DataFrame`` takes them."""
        return [dict(row) for row in self.runs]

    def to_frame(self, table: str = "runs") -> DataFrame:
        """A data frame of ``runs``, ``summary``, ``comparisons``, ``best``, ``groups`` or ``history``."""
        return frame_of(self, table, TABLES | {"history": HistoryRow})

    def __repr__(self) -> str:
        return f"<Study: {self._ended} of {self.planned} runs>"

    def _best(self, key: Key, outcomes: Sequence[Outcome]) -> BestRow:
        tolerance, instance = self._tolerances[key], self._instances.get(key, Instance(*key))
        found = Known.merged(Known.of(outcome.npv, outcome.bound) for outcome in outcomes)
        known = Known.merged([found, self._reference.known.get(key, Known())])
        if tolerance and known.npv > known.bound + tolerance:
            self._contradicted.append(key[1])
            known = found
        npv, bound = (value if math.isfinite(value) else None for value in known)
        proven = abs(known.bound - known.npv) <= tolerance
        # What was taken on trust must not be passed on as if it were checked.
        is_borrowed = known.npv > found.npv + tolerance or known.bound < found.bound - tolerance
        is_checked = instance.fingerprint and not (is_borrowed and key in self._reference.unchecked)
        return BestRow(
            set=key[0],
            instance=key[1],
            npv=npv,
            proven=proven,
            bound=bound,
            fingerprint=AS_TEXT + instance.fingerprint if is_checked else "",
            lower=math.ceil(-bound - tolerance) if instance.is_makespan and bound is not None else None,
            upper=round(-npv) if instance.is_makespan and npv is not None else None,
        )


def write_tables(study: Study, folder: Path) -> None:
    """Write each table as CSV. A stopped study makes no tests and no groups, so that it can end at once."""
    for name, kind in TABLES.items():
        rows = getattr(study, name) if study.complete or name not in ("comparisons", "groups") else ()
        write_csv(folder / f"{name}.csv", kind.model_fields, (dict(row).values() for row in rows))


def _row(slot: Slot, outcome: Outcome, best: BestRow, tolerance: float) -> RunRow:
    npv, gaps = outcome.npv, {}
    if npv is not None and best.proven and best.npv is not None:
        loss = best.npv - npv if best.npv - npv > tolerance else 0.0
        gaps = {"loss": loss, "gap_to_optimum": _share(loss, best.npv)}
    elif npv is not None and best.bound is not None:
        gaps = {"gap_to_bound": _share(best.bound - npv, best.bound)}
    at_best = (step.seconds for step in _improvements(outcome) if step.npv >= (best.npv or 0) - tolerance)
    return RunRow(
        **slot.names(),
        **outcome.model_dump(include={"status", "npv", "seconds", "note", "schedules"}),
        **({"optimum": best.npv} if best.proven else {"bound": best.bound}),
        **gaps,
        options=json.dumps(slot.entrant.options),
        version=slot.version,
        seconds_to_best=next(at_best, None),
        makespan=None if npv is None or best.upper is None else round(-npv),
    )


def _improvements(outcome: Outcome) -> Iterator[Step]:
    """A run that was saved with no history has one step, at its end."""
    best = -math.inf
    last = Progress(seconds=outcome.seconds or 0, npv=outcome.npv, schedules=outcome.schedules)
    for step in outcome.history or [last]:
        if step.npv is not None and step.npv > best:
            best = step.npv
            yield Step(step.seconds, step.schedules if outcome.schedules else None, best)


def _share(part: float, whole: float) -> float | None:
    return 0.0 if not part else part / abs(whole) if whole else None
