"""The CP-SAT model, open to a caller's constraints. OR-Tools is slow, so it loads on first use."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable, Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from milepay.formats.output import replacing
from milepay.hybrid.features import Feature
from milepay.hybrid.solving import Settings, solve_within
from milepay.instances.data.project import Project
from milepay.instances.data.result import Progress, Result
from milepay.instances.errors import InputError, suggestion
from milepay.runtime.run import Run
from milepay.toolkit.stated import stated
from milepay.toolkit.support import problem_for

if TYPE_CHECKING:
    from ortools.sat.python import cp_model

CHANGED = (
    "The model was changed. The status, the bound and the gap are for the changed model, and the project "
    "itself may have better schedules."
)
OTHER_OBJECTIVE = "The model's objective was changed, so there is no bound on the NPV. CP-SAT's status is {}."
# CP-SAT's parameters that the arguments of ``solve`` set.
ARGUMENTS = {
    "max_time_in_seconds": "time_limit",
    "max_deterministic_time": "work_limit",
    "num_workers": "workers",
    "num_search_workers": "workers",
    "random_seed": "seed",
}


class CpModel:
    """The exact model of a project, which maximises its NPV. Add to it what you like, and ``solve`` it.

    Raises ``InputError`` if the model would be too large, or if the links alone leave no schedule.

    Attributes
    ----------
    model
        OR-Tools' own ``CpModel``.
    starts, finishes
        The start of each activity as a variable, and its finish as an expression, by id.
    milestones
        The time at which each milestone is reached, by id.
    modes
        For each activity with modes, a Boolean by mode id that says whether it is chosen. None is its own.
    horizon
        The time by which all work must finish. Your constraints may need the project to set a later one.
    solver
        OR-Tools' ``CpSolver`` of the last solve, for its statistics and the values of your own variables.
    """

    def __init__(self, project: Project) -> None:
        from milepay.models.cpsat.model import Model

        graph, windows = stated(problem_for(project, "the CP-SAT model", Feature.ALL))
        self._problem = problem = graph.problem
        self._model = Model.of_npv(graph, windows)
        self.model, self.horizon = self._model.model, problem.horizon
        times, finishes = self._model.variables.times, self._model.variables.finishes
        self.starts = dict(zip(problem.ids, times, strict=False))
        self.finishes = dict(zip(problem.ids, finishes, strict=True))
        self.milestones = {
            m.id: times[event] for m, event in zip(project.milestones, graph.events, strict=False)
        }
        self.modes = {
            problem.ids[i]: {
                name: self._chosen(mode) for name, mode in zip(names, problem.modes.modes_of(i), strict=True)
            }
            for i, names in enumerate(problem.mode_names)
            if project.activities[i].modes
        }
        for kind, variables in (("start", self.starts), ("milestone", self.milestones)):
            for name, variable in variables.items():
                variable.name = f"{kind} {name}"
        self.solver: cp_model.CpSolver | None = None
        self._as_built = self._digests()

    def solve(
        self,
        *,
        time_limit: float | None = None,
        work_limit: float | None = None,
        workers: int | None = None,
        seed: int = 0,
        parameters: Mapping[str, Any] | None = None,
        log: bool | Callable[[str], None] = False,
        on_progress: Callable[[Progress], None] | None = None,
    ) -> Result:
        """Solve the model as it now is, with CP-SAT alone.

        Returns a ``Result``, whose schedule is checked and valued as any other. If the model was changed, a
        warning says that the bound is for the changed model. Raises ``InputError`` for a bad argument, or a
        model that CP-SAT refuses.

        Parameters
        ----------
        time_limit, work_limit, workers, seed, on_progress
            As in ``milepay.solve``.
        parameters
            CP-SAT's own, by name, such as ``{"linearization_level": 2}``.
        log
            True to print CP-SAT's log, or a function that takes each of its lines.
        """
        settings = Settings(
            method="CpModel", time_limit=time_limit, work_limit=work_limit, workers=workers, seed=seed
        )
        if fault := self.model.validate():
            raise InputError(f"CP-SAT refuses the model: {fault:.300}")
        is_changed, has_other_objective = (
            a != b for a, b in zip(self._digests(), self._as_built, strict=True)
        )
        configure = partial(self._configure, dict(parameters or {}), log)
        work = partial(self._work, configure, is_changed, has_other_objective)
        result = solve_within(
            settings.budget(), self._problem.project, settings, None, on_progress, None, work
        )
        options = {
            name: v if isinstance(v, int | float) else str(v) for name, v in (parameters or {}).items()
        }
        warnings = [CHANGED] if is_changed and not has_other_objective else []
        return result.replace(
            options=options, notices=[*warnings, *result.notices], warnings=[*warnings, *result.warnings]
        )

    def write(self, path: str | PathLike[str]) -> None:
        """Save the model as it now is, in CP-SAT's own format. Its objective reads as the NPV."""
        if Path(path).suffix.lower() != ".pb":
            raise InputError(f"{path}: only CP-SAT's own format can hold any constraint of yours. Use .pb.")
        model, (scale, offset, *_) = self.model.clone(), self._model.objective
        if self._digests()[1] == self._as_built[1]:
            objective = model.proto.objective  # it is minimised, and shown as factor × (sum + offset)
            objective.scaling_factor, objective.offset = -1 / scale, objective.offset - offset * scale
        with replacing(Path(path)) as draft:
            draft.touch()  # so that a failure has its reason
            if not model.export_to_file(str(draft)):
                raise OSError("OR-Tools could not save it")

    def __repr__(self) -> str:
        proto = self.model.proto
        return f"<CpModel: {len(proto.variables):,} variables, {len(proto.constraints):,} constraints>"

    def _chosen(self, mode: int) -> cp_model.IntVar:
        variables = self._model.variables
        if mode in variables.chosen:
            return variables.chosen[mode]
        return self.model.new_constant(int(mode in variables.intervals))

    def _digests(self) -> tuple[bytes, bytes]:
        """Of the whole model but its hints, and of its objective."""
        model = self.model.clone()
        model.proto.clear_solution_hint()
        objective = str(model.proto.objective) if model.proto.has_objective() else ""
        return hashlib.sha256(str(model.proto).encode()).digest(), hashlib.sha256(objective.encode()).digest()

    def _work(
        self,
        configure: Callable[[cp_model.CpSolver], None],
        is_changed: bool,
        other_objective: bool,
        run: Run,
    ) -> None:
        from milepay.models.cpsat import driver

        run.restart(self._problem)
        try:
            status = driver.solve(
                self._model,
                run,
                math.inf,
                workers=run.workers,
                offers=not other_objective,
                on_bound=None if other_objective else partial(run.certify, by="CP-SAT"),
                configure=configure,
            )
        except RuntimeError as error:
            reason = self.solver.solution_info() if self.solver else error
            raise InputError(f"CP-SAT refuses the parameters or the model: {reason}") from None
        assert self.solver is not None
        if status == driver.INFEASIBLE:
            model = "the changed model" if is_changed else "the project"
            run.conflict = [f"No schedule of {model} ends by the horizon, {self.horizon}."]
            run.certify(-math.inf)
        elif other_objective:
            run.notices.append(OTHER_OBJECTIVE.format(status.name))
            if status in (driver.OPTIMAL, driver.FEASIBLE):
                run.offer_choice(*self._model.variables.schedule(self.solver.value))

    def _configure(self, parameters: dict[str, Any], log: Any, solver: cp_model.CpSolver) -> None:
        self.solver, own = solver, solver.parameters
        if self._digests()[1] != self._as_built[1]:
            own.absolute_gap_limit = 0  # ours is in the units of our objective
        own.log_search_progress = bool(log)
        if callable(log):
            own.log_to_stdout, solver.log_callback = False, log
        for name, value in parameters.items():
            _set_parameter(own, str(name), value)


def _set_parameter(parameters: Any, name: str, value: Any) -> None:
    known = [field for field, kind in vars(type(parameters)).items() if isinstance(kind, property)]
    if name in ARGUMENTS:
        raise InputError(
            f"the parameter {name!r} is set by the argument {ARGUMENTS[name]}. Give that instead."
        )
    if name not in known:
        raise InputError(f"CP-SAT has no parameter {name!r}. {suggestion(name, known)}")
    try:
        if isinstance(value, list | tuple):
            getattr(parameters, name).clear()
            getattr(parameters, name).extend(value)
        else:
            is_word = isinstance(value, str) and value.isupper()  # such as FIXED_SEARCH
            setattr(parameters, name, getattr(parameters, value, value) if is_word else value)
    except (TypeError, AttributeError):
        raise InputError(f"CP-SAT's parameter {name!r} cannot be {value!r:.60}.") from None
