"""A job is a folder of ordinary files, which the command reads too.

job.json      the plans in their order, and how each is read
plans/1/      a plan as it was brought, and the terms that held when the next one came
terms.toml    the contract
draft.json    what was typed and is not yet in the terms
results/1/    the answers for that plan
"""

import hashlib
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from pathlib import Path
from typing import Any

from milepay import __version__
from milepay.formats.output import write_text
from milepay.instances.data.fields import Many
from milepay.instances.data.record import Record
from milepay.instances.errors import InputError, located

INDEX, TERMS, DRAFT, ARCHIVE = "job.json", "terms.toml", "draft.json", "_archive"
NO_TERMS = "# The contract. Where it is silent, the plan's own terms hold.\n"
LONGEST_STEM = 60
DEVICES = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)(\..*)?")  # names that Windows keeps for itself


class Version(Record):
    """One plan of a job, and the keyword arguments with which to ``read`` it."""

    file: str
    how: dict[str, Any]


class Index(Record):
    format: int = 1
    plans: Many[Version] = ()
    values: str | None = None


@dataclass(frozen=True)
class Job:
    folder: Path

    @property
    def name(self) -> str:
        return self.folder.name

    def path(self, relative: str | Path) -> Path:
        """A path inside the job. Neither dots nor links lead out of it."""
        path = (self.folder / relative).resolve()
        if not path.is_relative_to(self.folder.resolve()):
            raise InputError(f"{relative}: lies outside the job's folder. Copy it into the folder.")
        return path

    @property
    def index(self) -> Index:
        with located(INDEX):
            index = Index.parse(self.load(INDEX))
            if not index.plans:
                raise InputError(
                    "names no plan, or is damaged. Start a new job with the files in its folder."
                )
        return index

    @property
    def version(self) -> Version:
        return self.index.plans[-1]

    @property
    def plan(self) -> Path:
        return self.path(self.version.file)

    @property
    def terms(self) -> Path:
        return self.path(TERMS)

    def terms_of(self, version: Version) -> Path:
        """Where the terms are kept that held for a plan until its update came."""
        return self.path(Path(version.file).parent / f"kept-{TERMS}")

    def result(self, name: str, version: Version | None = None) -> Path:
        return self.path(Path("results", Path((version or self.version).file).parent.name, name))

    def load(self, relative: str | Path) -> dict[str, Any]:
        """One of the app's own JSON files, or nothing if it is missing or damaged."""
        try:
            data = json.loads(self.path(relative).read_bytes())
        except (OSError, json.JSONDecodeError, UnicodeError):
            return {}
        return data if isinstance(data, dict) else {}

    def save(self, relative: str | Path, data: dict[str, Any]) -> None:
        self.path(relative).parent.mkdir(parents=True, exist_ok=True)
        write_text(self.path(relative), json.dumps(data, indent=1, default=str) + "\n")

    def change(self, **fields: Any) -> None:
        self.save(INDEX, Index.parse(self.load(INDEX) | fields).model_dump(mode="json", exclude_none=True))

    def stamp(self, with_contract: bool = True) -> str:
        """A hash of all that an answer depends on, which shows when it is out of date."""
        index = self.index
        files = [self.plan, *([self.path(index.values)] if index.values and with_contract else [])]
        parts: list[object] = [
            __version__,
            self.version,
            *(f.exists() and _digest(f, f.stat().st_mtime_ns) for f in files),
        ]
        if with_contract:
            parts.append(self.terms.read_bytes() if self.terms.exists() else NO_TERMS.encode())
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]

    def take_in(self, upload: Path, kind: str, name: str) -> str:
        """Give a file a folder of its own, so that it never takes the place of another."""
        place = new_folder(self.path(kind), map(str, count(1))) / safe_name(name)
        upload.replace(place)
        return place.relative_to(self.folder.resolve()).as_posix()


@dataclass(frozen=True)
class Shelf:
    """The folder that holds the jobs."""

    folder: Path

    def jobs(self) -> list[Job]:
        """The one that was last changed comes first."""
        found = filter(None, (self.job(path.name) for path in self.folder.iterdir()))
        return sorted(found, key=lambda job: -job.folder.stat().st_mtime)

    def job(self, name: str) -> Job | None:
        try:
            folder = (self.folder / name).resolve()
            return Job(folder) if folder.parent == self.folder and (folder / INDEX).is_file() else None
        except (OSError, ValueError):  # no file can have such a name
            return None

    def new_job(self, upload: Path, name: str) -> Job:
        job = Job(new_folder(self.folder, _numbered(Path(safe_name(name)).stem)))
        job.change(plans=[{"file": job.take_in(upload, "plans", name), "how": {}}])
        return job

    def put_away(self, job: Job) -> None:
        archive = self.folder / ARCHIVE
        archive.mkdir(exist_ok=True)
        job.folder.rename(next(archive / n for n in _numbered(job.name) if not (archive / n).exists()))


def safe_name(name: str) -> str:
    """The name of an upload, without folders or anything that some system refuses."""
    stem, _, suffix = re.split(r"[/\\]", name)[-1].rpartition(".")
    stem = re.sub(r"[^\w ().,&+-]+", "-", stem)[:LONGEST_STEM].strip(" ._-") or "plan"
    return f"{'plan-' * bool(DEVICES.fullmatch(stem))}{stem}.{re.sub('[^a-z]', '', suffix.lower())}"


def new_folder(parent: Path, names: Iterator[str]) -> Path:
    """Make a folder with the first of the names that is free."""
    folder = next(parent / name for name in names if not (parent / name).exists())
    folder.mkdir(parents=True)
    return folder


@lru_cache(maxsize=64)
def _digest(path: Path, modified: int) -> str:
    """By content, so that a job's answers still hold when its folder is copied."""
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _numbered(name: str) -> Iterator[str]:
    return (name if number == 1 else f"{name} {number}" for number in count(1))
