"""What advice is still worth when the planner rejects some of its moves."""

from collections.abc import Collection
from typing import NamedTuple

from milepay.advice.results import Advice
from milepay.instances.checking import check
from milepay.instances.data.project import Project
from milepay.instances.data.result import Result
from milepay.instances.errors import listing
from milepay.proactive.given import levelled_baseline
from milepay.proactive.risk.results import Stress
from milepay.proactive.risk.stress import stress


class Choice(NamedTuple):
    """The plan with the accepted moves. If it breaks a constraint, it has no ``stress`` and no ``gain``."""

    result: Result
    notes: list[str]
    stress: Stress | None = None
    gain: float | None = None
    chance_worse: float = 0.0


def without_moves(project: Project, advice: Advice, rejected: Collection[str]) -> Choice:
    """Put the rejected moves back, with the work that they carry, and value the rest in the same scenarios.

    The advice must be for the recorded overruns. Work that links or crews then hold up starts later.
    """
    undone = {name for move in advice.moves if move.id in rejected for name in (move.id, *move.carried)}
    wanted = advice.starts | {name: advice.baseline_starts[name] for name in undone}
    baseline = Result(status="unknown", starts=advice.baseline_starts, modes=advice.old_modes)
    modes = {name: mode for name, mode in (advice.modes or {}).items() if name not in rejected}
    modes |= {name: mode for name, mode in advice.old_modes.items() if name in rejected}
    levelled = levelled_baseline(project, baseline.replace(starts=wanted, modes=modes))
    starts = levelled.problem.named(levelled.starts)
    result = check(project, starts, modes=modes)
    held_up = [a.name or a.id for a in result.activities if a.start != wanted[a.id]]
    notes = [f"With this choice, links or crews hold up {listing(held_up, 4)}."] * bool(held_up)
    if result.faults:
        return Choice(result, [*notes, f"This choice breaks a constraint. {result.faults[0]}"])
    scenarios, seed = advice.after.scenarios, advice.after.seed or 0
    tested = stress(
        project, result, baseline=baseline, distribution="recorded", scenarios=scenarios, seed=seed
    )
    if tested.baseline is None:  # no move is left
        return Choice(result, notes, tested, 0.0)
    return Choice(result, notes, tested, tested.baseline.gain, tested.baseline.chance_worse)
