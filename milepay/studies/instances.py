"""Finding and reading the instances of a study."""

import glob
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, NamedTuple

from pydantic import Field

from milepay.formats import networks, read
from milepay.formats.contracts.terms_file import read_terms
from milepay.formats.reading import Reading
from milepay.formats.saving import write_project
from milepay.instances.checking import fingerprint_of
from milepay.instances.compiled.problem import compile_project
from milepay.instances.data.makespan import is_makespan
from milepay.instances.data.project import Project
from milepay.instances.data.record import Record
from milepay.instances.errors import InputError, located
from milepay.studies.psplib import parameters_of

File = str | PathLike[str]
Source = Project | File
Key = tuple[str, str]  # a set and an instance
Found = dict[Key, Project | Path]
Count = Annotated[int, Field(ge=1, le=10_000)]

SUFFIXES = (*networks.SUFFIXES, ".json")
NO_FOLDER = "projects"
GOLDEN_RATIO = (math.sqrt(5) - 1) / 2
HORIZON = re.compile(r"([1-9]\d{0,8})\s*(%?)")


class Instance(NamedTuple):
    """A project as JSON, which any worker can be sent, or else why its file could not be read."""

    set: str
    name: str
    project: str = ""
    mistakes: tuple[str, ...] = ()
    fingerprint: str = ""
    is_makespan: bool = False
    parameters: tuple[tuple[str, float], ...] = ()  # those of its class in PSPLIB


class _Sample(Record):
    sample: Annotated[int, Field(ge=1)] | None


def find_instances(sources: Source | Iterable[Source], sample: int | None = None) -> Found:
    """Each instance by its set and name, or a ``sample`` of each set. A file's set is its folder's name."""
    sample, found, mistakes = _Sample(sample=sample).sample, Found(), []
    for number, source in enumerate(
        [sources] if isinstance(sources, Project | str | PathLike) else sources, 1
    ):
        if isinstance(source, Project):
            named: list[tuple[tuple[str, str], Project | Path]] = [
                ((NO_FOLDER, source.name or f"no. {number}"), source)
            ]
        else:
            named = [((file.absolute().parent.resolve().name, file.stem), file) for file in _files(source)]
        if not named:
            mistakes.append(
                f"{source}: is no file, nor a folder with {', '.join(SUFFIXES)} files. Check the path."
            )
        for key, instance in named:
            if not _same(found.setdefault(key, instance), instance):
                mistakes.append(f"two instances in the set {key[0]!r} are called {key[1]!r}. Rename one.")
    if mistakes or not found:
        raise InputError(*mistakes or ["there are no instances. Give a project, a file or a folder."])
    return found if sample is None else _sampled(found, sample)


def read_instances(
    found: Found, contract: str | None, terms: File | None = None, horizon: int | str | None = None
) -> Iterator[Instance]:
    """``horizon`` is a number of periods, or a percentage of each instance's own horizon."""
    stated = _stated_horizon(horizon, terms)
    for key, source in found.items():
        try:
            project = _read(source, contract, terms)
            if stated:
                share = (
                    int(stated[1]) * compile_project(project).horizon / 100 if stated[2] else int(stated[1])
                )
                project = project.replace(horizon=math.ceil(share))
        except InputError as error:
            yield Instance(*key, mistakes=error.mistakes)
        else:
            # The multi-mode sets have the same names for other classes.
            has_modes = any(activity.modes for activity in project.activities)
            yield Instance(
                *key,
                project.model_dump_json(exclude_defaults=True, exclude={"wbs_names"}),
                fingerprint=fingerprint_of(project),
                is_makespan=is_makespan(project),
                parameters=() if has_modes else tuple(parameters_of(key[1]).items()),
            )


def refuse_unread(instances: Sequence[Instance]) -> None:
    """One unreadable file is a failed run, but if none can be read, the command is at fault."""
    if all(instance.mistakes for instance in instances):
        raise InputError(
            *dict.fromkeys(mistake for instance in instances[:3] for mistake in instance.mistakes)
        )


def _sampled(found: Found, size: int) -> Found:
    """One instance from each of ``size`` equal stretches of each set.

    The place within a stretch keeps changing, so that it cannot fall in step with PSPLIB's classes.
    """
    sets = defaultdict(list)
    for key in found:
        sets[key[0]].append(key)
    sample = Found()
    for keys in sets.values():
        count = min(size, len(keys))
        for stretch in range(count):
            first, end = stretch * len(keys) // count, (stretch + 1) * len(keys) // count
            key = keys[first + int(stretch * GOLDEN_RATIO % 1 * (end - first))]
            sample[key] = found[key]
    return sample


def _stated_horizon(horizon: int | str | None, terms: File | None) -> re.Match[str] | None:
    if horizon is None:
        return None
    if not (stated := HORIZON.fullmatch(str(horizon).strip())):
        raise InputError(
            "the horizon should be a number of periods such as 120, "
            f"or a percentage such as 150%, not {horizon!r:.40}."
        )
    if terms is not None:
        with located(terms):
            if read_terms(Path(terms), Reading()).horizon is not None:
                raise InputError("has a horizon, and so has the study. Give only one of the two.")
    return stated


def _read(source: Project | Path, contract: str | None, terms: File | None) -> Project:
    if isinstance(source, Path):
        return read(source, contract=contract, terms=terms)
    if contract is None and terms is None:
        return source
    with TemporaryDirectory() as folder:  # a project takes them just as its file would
        write_project(path := Path(folder, "project.json"), source)
        return read(path, contract=contract, terms=terms).replace(name=source.name)


def _files(source: str | PathLike[str]) -> list[Path]:
    path = Path(source)
    if path.is_file():
        return [path]
    if path.is_dir():
        files = [
            file
            for file in path.rglob("*")
            if file.suffix.lower() in SUFFIXES and not file.name.startswith(".") and file.is_file()
        ]
    else:  # not every shell expands patterns
        files = [file for file in map(Path, glob.glob(str(path))) if file.is_file()]  # noqa: PTH207
    return sorted(files, key=_natural)


def _natural(path: Path) -> list[str]:
    """A key that puts j301_2 before j301_10."""
    return [re.sub(r"\d+", lambda digits: digits[0].zfill(12), part) for part in path.parts]


def _same(one: Project | Path, other: Project | Path) -> bool:
    return one.samefile(other) if isinstance(one, Path) and isinstance(other, Path) else one == other
