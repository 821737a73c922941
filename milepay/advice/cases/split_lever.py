"""The split of the price as a case. It has its own search, which chooses the split with the schedule."""

from milepay.advice.cases.changes import Variant
from milepay.advice.cases.comparing import Plan, Trial
from milepay.advice.solving import Solves
from milepay.advice.split.lines import lines_of
from milepay.advice.split.results import Band, Split
from milepay.advice.split.search import SplitSearch
from milepay.instances.compiled.problem import compile_project
from milepay.instances.data.project import Project
from milepay.instances.data.result import Result
from milepay.instances.errors import InputError

SPLIT = "The price split anew"


def has_split(project: Project) -> bool:
    try:
        return len(lines_of(project).amounts) > 1
    except InputError:
        return False


def split_trial(base: Trial, band: Band, solves: Solves) -> tuple[Trial, Split | None]:
    project = base.variant.project
    start = base.best and Result(status="feasible", **base.best.plan._asdict())
    split, result = SplitSearch(project, band, solves).run(start)
    other = split.applied(project) if split else project
    variant = Variant(f"{SPLIT}, within {100 * band.width:g}%", other, is_easier=True)
    trial = Trial(
        variant, compile_project(other), bound=result.bound, is_infeasible=result.status == "infeasible"
    )
    if split and result.starts is not None:
        trial.offer(Plan(result.starts, result.modes), is_own=True)
    return trial, split
