"""The work breakdown structure as a tree, read from the activities' WBS codes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from milepay.instances.data.parts import Activity

DEEPEST = 12  # further parts of a code stay with their branch at this level


@dataclass(eq=False)
class Branch:
    """``activities`` are the numbers of those that lie in none of its ``branches``."""

    code: str
    name: str
    depth: int
    activities: list[int] = field(default_factory=list)
    branches: list["Branch"] = field(default_factory=list)

    def walk(self) -> Iterator["Branch"]:
        yield self
        for branch in self.branches:
            yield from branch.walk()

    @property
    def members(self) -> list[int]:
        return [i for branch in self.walk() for i in branch.activities]


def branches_of(
    activities: Sequence[Activity], names: Mapping[str, str], in_time: Sequence[int]
) -> list[Branch]:
    """The top branches, or none if the codes group nothing. Activities keep the order ``in_time``.

    P6 gives an activity the code of its branch. MS Project gives each its own, one level further down.
    """
    paths = [tuple(filter(None, activity.wbs.split(".")))[:DEEPEST] for activity in activities]
    above = {path[:length] for path in paths for length in range(len(path))}
    are_own = len(set(filter(None, paths))) == sum(map(bool, paths))
    root = Branch("", "", -1)
    known: dict[tuple[str, ...], Branch] = {(): root}

    def branch(path: tuple[str, ...]) -> Branch:
        if path not in known:
            code = ".".join(path)
            known[path] = Branch(code, names.get(code) or f"WBS {code}", len(path) - 1)
            branch(path[:-1]).branches.append(known[path])
        return known[path]

    for i in in_time:
        is_own = are_own and paths[i] not in above and ".".join(paths[i]) not in names
        branch(paths[i][:-1] if is_own else paths[i]).activities.append(i)
    for parent in known.values():
        parent.branches.sort(key=lambda child: _natural(child.code))
    rest = [Branch("", "Other activities", 0, root.activities)] if root.activities else []
    return root.branches and [*root.branches, *rest]


def _natural(code: str) -> list[str]:
    """A key by which 2 comes before 10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", code)]
