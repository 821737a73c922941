"""What a study found."""

import csv
import io
import json
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from milepay import __version__
from milepay.formats.cells import csv_cell
from milepay.formats.output import write_text
from milepay.instances.data.record import Record
from milepay.instances.errors import listing
from milepay.studies.analysis import Key, compare, summarise
from milepay.studies.entrants import Entrant
from milepay.studies.jobs import Outcome
from milepay.studies.reference import Known, Reference
from milepay.studies.tables import BestRow, Comparison, RunRow, SummaryRow

TABLES: dict[str, type[Record]] = {
    "runs": RunRow,
    "summary": SummaryRow,
    "comparisons": Comparison,
    "best": BestRow,
}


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


class Study:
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
    notices
        What a reader of the tables should know.
    """

    def __init__(
        self, ended: Iterable[tuple[Slot, Outcome]], planned: int, reference: Reference, not_shown: int = 0
    ) -> None:
        self.planned = planned
        self._not_shown = not_shown  # runs of other versions that the journal holds for other settings
        self.runs: list[RunRow] = []
        self.best: list[BestRow] = []
        self._tolerances: dict[Key, float] = {}
        self._contradicted: list[str] = []
        by_instance = defaultdict(list)
        for slot, outcome in ended:
            by_instance[slot.set, slot.instance].append((slot, outcome))
        for key, runs in by_instance.items():
            given = Known.merged(reference.get(k, Known()) for k in (key, ("", key[1])))
            self._tolerances[key] = max(outcome.tolerance for _, outcome in runs)
            best = self._best(key, [outcome for slot, outcome in runs if slot.version == __version__], given)
            self.best.append(best)
            self.runs += [_row(slot, outcome, best, self._tolerances[key]) for slot, outcome in runs]
        is_listed = any(key in reference or ("", key[1]) in reference for key in by_instance)
        self._reference_is_unused = bool(reference and by_instance) and not is_listed

    @cached_property
    def summary(self) -> list[SummaryRow]:
        return list(summarise(self.runs))

    @cached_property
    def comparisons(self) -> list[Comparison]:
        return list(compare(self.runs, self._tolerances))

    @property
    def complete(self) -> bool:
        """Whether every run has ended, well or not."""
        return self._ended == self.planned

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
        if any(row.npv is None and row.status != "failed" for row in self.runs):
            notices.append("Some runs found no schedule. Leaving them out of the means flatters them.")
        if short := sum("cut short" in row.note for row in self.runs):
            notices.append(f"The limit cut {short:,} of the runs short of the published method. Raise it.")
        if self._contradicted:
            notices.append(
                f"The runs contradict the reference on {listing(self._contradicted)}: a schedule beats "
                "an optimum or a bound. It was not used there. Is it for another contract or horizon?"
            )
        if self._reference_is_unused:
            notices.append("The reference lists none of these instances. Check its names and sets.")
        return notices

    def rows(self) -> list[dict[str, Any]]:
        """One dictionary per run, as ``pandas.DataFrame`` takes them."""
        return [dict(row) for row in self.runs]

    def __repr__(self) -> str:
        return f"<Study: {self._ended} of {self.planned} runs>"

    def _best(self, key: Key, outcomes: Sequence[Outcome], given: Known) -> BestRow:
        tolerance = self._tolerances[key]
        found = Known.merged(Known.of(outcome.npv, outcome.bound) for outcome in outcomes)
        known = Known.merged([found, given])
        if tolerance and known.npv > known.bound + tolerance:
            self._contradicted.append(key[1])
            known = found
        npv, bound = (value if math.isfinite(value) else None for value in known)
        proven = abs(known.bound - known.npv) <= tolerance
        return BestRow(set=key[0], instance=key[1], npv=npv, proven=proven, bound=bound)


def write_tables(study: Study, folder: Path) -> None:
    """Write each table as CSV. A stopped study makes no tests, so that it can end at once."""
    for name, kind in TABLES.items():
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(kind.model_fields)
        for row in getattr(study, name) if study.complete or kind is not Comparison else ():
            writer.writerow(_cell(value) for _, value in row)
        write_text(folder / f"{name}.csv", text.getvalue())


def _cell(value: object) -> object:
    return ("yes" if value else "no") if isinstance(value, bool) else csv_cell(value)


def _row(slot: Slot, outcome: Outcome, best: BestRow, tolerance: float) -> RunRow:
    npv, gaps = outcome.npv, {}
    if npv is not None and best.proven and best.npv is not None:
        loss = best.npv - npv if best.npv - npv > tolerance else 0.0
        gaps = {"loss": loss, "gap_to_optimum": _share(loss, best.npv)}
    elif npv is not None and best.bound is not None:
        gaps = {"gap_to_bound": _share(best.bound - npv, npv)}
    return RunRow(
        **slot.names(),
        **outcome.model_dump(include={"status", "npv", "seconds", "note"}),
        **({"optimum": best.npv} if best.proven else {"bound": best.bound}),
        **gaps,
        options=json.dumps(slot.entrant.options),
        version=slot.version,
    )


def _share(part: float, whole: float) -> float | None:
    return 0.0 if not part else part / abs(whole) if whole else None
