"""The parts that our methods are made of, and the one table of what each supports."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from milepay.heuristics.annealing.annealer import Annealer
from milepay.heuristics.annealing.decomposition import Decomposition
from milepay.heuristics.annealing.funded_annealer import new_annealer
from milepay.heuristics.decoding.layout import lay_out
from milepay.hybrid.bounding import Bounding
from milepay.hybrid.clause_learning import FirstSchedule, LessFunding, Proof, Twins
from milepay.hybrid.compiling import compile_once
from milepay.hybrid.cp_sat import CpSat
from milepay.hybrid.features import Feature
from milepay.hybrid.params import PARAMS
from milepay.models.bounds.branching import Tree
from milepay.models.bounds.lagrangian.bound import LagrangianBound
from milepay.models.bounds.opening import open_domains
from milepay.models.domains import Domains
from milepay.models.lcg.losses import Unsuited
from milepay.runtime.run import Run
from milepay.runtime.workers import Part

if TYPE_CHECKING:
    from milepay.heuristics.annealing.modes.annealers import MakespanAnnealer, ModeNpvAnnealer
    from milepay.models.bounds.mode_mixture import MixtureBound

Step = Callable[[], bool]


class Kind(NamedTuple):
    """``make`` takes the portfolio and the part's number. The part declines what it does not support."""

    supports: Feature
    make: Callable[["Portfolio", int], Step]
    needs: Feature = Feature.NONE


ALL, MODES = Feature.ALL, Feature.MODES
FIXED_MODES = ALL & ~MODES
PARTS = {
    "search": Kind(ALL, lambda p, number: p.chains[number].step),
    # A window cannot see the balance, which a credit limit ties to all the work before it.
    "decomposition": Kind(
        Feature.CALENDARS | Feature.MAXIMAL_LAGS,
        lambda p, number: Decomposition(p.run, number, p.run.workers).step,
    ),
    "relaxation": Kind(FIXED_MODES, lambda p, _: Bounding(p.domains).step),
    "probed relaxation": Kind(FIXED_MODES, lambda p, _: Bounding(p.domains, plain_seconds=0).step),
    "plain relaxation": Kind(FIXED_MODES, lambda p, _: Tree(p.domains).step),
    "Lagrangian bound": Kind(FIXED_MODES, lambda p, _: LagrangianBound(p.domains).step),
    "bound on modes": Kind(ALL, lambda p, _: p.mixture.step, needs=MODES),
    "proof": Kind(FIXED_MODES, lambda p, _: Proof(p.domains, p.twins).step),
    "second proof": Kind(FIXED_MODES, lambda p, _: Proof(p.domains, p.twins, follows_best=True).step),
    "proof of feasibility": Kind(FIXED_MODES, lambda p, _: FirstSchedule(p.run).step),
    "proof of funding": Kind(FIXED_MODES, lambda p, _: LessFunding(p.run).step),
}  # CP-SAT is the complete model: it supports everything, and takes over from a proof that declines.


class Portfolio:
    """What the parts of one run share. Making it gives the run its first schedules and its first bound."""

    run: Run
    domains: Domains
    twins: Twins

    def __init__(self, run: Run, *, offers_warm_starts: bool = True) -> None:
        self.run, self.features = run, Feature.of(run.problem)
        for starts in run.problem.warm_starts if offers_warm_starts else ():
            run.offer(starts)
        if MODES not in self.features:
            compile_once(run.problem, run.budget)
        self.domains = open_domains(run)
        self.twins = Twins(self.domains)

    def supports(self, name: str) -> bool:
        return self.features in PARTS[name].supports and PARTS[name].needs in self.features

    def part(
        self,
        name: str,
        share: Callable[[], float] = lambda: 1.0,
        number: int = 0,
        otherwise: CpSat | None = None,
    ) -> Part:
        """A part from the table. Where that declines the problem, it ends, or hands over to ``otherwise``."""
        instead = otherwise.step if otherwise else lambda: False
        step = PARTS[name].make(self, number) if self.supports(name) else instead

        def guarded() -> bool:
            nonlocal step
            try:
                return step()
            except Unsuited:
                step = instead
                return True

        return Part(f"The {name}", guarded, share)

    @cached_property
    def chains(self) -> "list[Annealer] | list[ModeNpvAnnealer | MakespanAnnealer]":
        """One annealing chain for each worker."""
        run = self.run
        if MODES in self.features:
            from milepay.heuristics.annealing.modes.annealers import MakespanAnnealer, ModeNpvAnnealer

            return [
                (MakespanAnnealer if run.problem.is_makespan else ModeNpvAnnealer)(run, n)
                for n in range(run.workers)
            ]
        layout = lay_out(run.problem)
        return [new_annealer(run, layout, number) for number in range(run.workers)]

    @cached_property
    def mixture(self) -> "MixtureBound":
        from milepay.models.bounds.mode_mixture import MixtureBound

        return MixtureBound(self.domains)

    def warm_up(self) -> None:
        """Search briefly. With fixed modes, from the planner's plan, file order and the latest starts."""
        if self.run.infeasible:
            return
        problem, chain = self.run.problem, self.chains[0]
        if not isinstance(chain, Annealer):
            for _ in range(PARAMS.first_slices):
                if not self.run.budget.spent:
                    chain.step()
            return
        size, urgent = problem.network.size, self.domains.windows.copy()
        # The latest starts that let every event come at its earliest.
        urgent.last[size:] = urgent.first[size:]
        self.domains.graph.narrow(urgent)
        moves = min(PARAMS.first_moves * size, PARAMS.most_first_placements // size)
        moves = min(moves, int(PARAMS.first_of_schedules * self.run.budget.schedules.left))
        orders = [*problem.warm_starts, urgent.last[:size]]
        for starts in orders:
            chain.resume(starts)
            chain.burst(moves // len(orders))

    def search_from_leanest(self) -> Part:
        run, chain = self.run, self.chains[0]
        if isinstance(chain, Annealer) and run.leanest is not None:
            chain.resume(run.leanest, run.problem.npv(run.leanest))
        return self.part("search")
