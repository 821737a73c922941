"""The file in which each run is saved as it ends."""

import json
import os
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

from milepay import __version__
from milepay.instances.errors import InputError
from milepay.studies.executor import Executor
from milepay.studies.jobs import Job, Outcome

NAME = "journal.jsonl"
FIRST_VERSION = "0.1.0"  # its lines name no version


class Journal:
    """Outcomes by key, one line of JSON each. Lines are only ever added, so none can be lost."""

    def __init__(self, folder: Path | None) -> None:
        self.outcomes: dict[str, Outcome] = {}
        self.other_versions: dict[str, set[str]] = {}  # the keys of the runs that each of them made
        self._path = None if folder is None else folder / NAME
        content = b""
        if self._path is not None:
            try:
                self._path.parent.mkdir(parents=True, exist_ok=True)
                self._path.touch()
                content = self._path.read_bytes()
            except OSError as error:
                raise self._unusable(error) from None
        self._is_torn = not content.endswith(b"\n") and bool(content)
        for line in content.splitlines():
            with suppress(ValueError, LookupError, TypeError):  # a crash cut it short: the run is done again
                entry = json.loads(line)
                outcome = Outcome.parse(entry["outcome"])
                if outcome.status != "failed":
                    self.outcomes[outcome.key] = outcome.replace(starts=None, modes=None)
                    if (version := str(entry.get("version", FIRST_VERSION))) != __version__:
                        self.other_versions.setdefault(version, set()).add(outcome.key)

    def fill(
        self,
        jobs: dict[str, tuple[Job, dict[str, object]]],
        executor: Executor,
        stop: threading.Event,
        on_progress: Callable[[int, int], None] | None,
        planned: int,
    ) -> None:
        """Run the jobs and ``add`` each with its names. After a stop, ``jobs`` holds those that are left."""
        report = on_progress or (lambda *_: None)
        report(planned - len(jobs), planned)
        with closing(executor.outcomes([job for job, _ in jobs.values()], stop)) as outcomes:
            for outcome in outcomes:
                self.add(outcome, jobs.pop(outcome.key)[1])
                report(planned - len(jobs), planned)

    def add(self, outcome: Outcome, names: dict[str, object]) -> None:
        """Save a run, with the ``names`` by which a reader would look for it."""
        self.outcomes[outcome.key] = outcome.replace(starts=None, modes=None)
        if self._path is None:
            return
        line = json.dumps(names | {"version": __version__, "outcome": outcome.model_dump()})
        try:
            with self._path.open("ab") as file:
                file.write(b"\n" * self._is_torn + line.encode() + b"\n")
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise self._unusable(error) from None
        self._is_torn = False

    def _unusable(self, error: OSError) -> InputError:
        return InputError(f"{self._path}: cannot be written ({error.strerror}). Choose another folder.")
