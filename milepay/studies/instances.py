"""Finding and reading the instances of a study."""

import glob
import re
from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from milepay.formats import networks, read
from milepay.instances.data.project import Project
from milepay.instances.errors import InputError

Source = Project | str | PathLike[str]
SUFFIXES = (*networks.SUFFIXES, ".json")
NO_FOLDER = "projects"


class Instance(NamedTuple):
    """A project as JSON, which any worker can be sent, or else why its file could not be read."""

    set: str
    name: str
    project: str = ""
    mistakes: tuple[str, ...] = ()


def find_instances(sources: Iterable[Source]) -> dict[tuple[str, str], Project | Path]:
    """Each instance by its set and name. A file's set is the name of its folder."""
    found: dict[tuple[str, str], Project | Path] = {}
    mistakes = []
    for number, source in enumerate(sources, 1):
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
    return found


def read_instances(found: dict[tuple[str, str], Project | Path], contract: str | None) -> Iterator[Instance]:
    for key, source in found.items():
        try:
            project = source if isinstance(source, Project) else read(source, contract=contract)
        except InputError as error:
            yield Instance(*key, mistakes=error.mistakes)
        else:
            yield Instance(*key, project.model_dump_json(exclude_defaults=True, exclude={"wbs_names"}))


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
