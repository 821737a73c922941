"""What each paper runs on one instance.

A *trial* is one method in one configuration, named by words such as ``multi-pass R2 backward serial LJ+RJ``.
All trials of an instance share its compiled problem, and none makes a bound or a result.
"""

import math
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any, Literal

from milepay.heuristics.published.annealing import anneal
from milepay.heuristics.published.decoder import Decoder
from milepay.heuristics.published.insertion import insertion
from milepay.heuristics.published.options import (
    AnnealingOptions,
    InsertionOptions,
    MultiPassOptions,
    SinglePassOptions,
)
from milepay.heuristics.published.priority import multi_pass, priority
from milepay.instances.arrays import Ints
from milepay.instances.compiled.problem import Problem
from milepay.instances.errors import InputError
from milepay.proactive.flows.allocation import allocate
from milepay.proactive.flows.network import FlowNetwork
from milepay.proactive.flows.options import AllocationOptions
from milepay.proactive.flows.timing import timing_of
from milepay.proactive.right_shift import FORWARD_ANNEALING, RightShiftOptions, right_shift
from milepay.proactive.shifts.unit_shifts import shifted
from milepay.runtime.budget import ENDLESS, Budget
from milepay.runtime.run import Run

Reading = Literal["written", "fitted"]
Measures = dict[str, float]
Trials = Iterator[tuple[str, Measures]]

RULES = [f"R{number}" for number in range(7)]
FORWARD_SERIAL = ["forward serial RJ", "forward serial RJ+LJ+RJ"]
FORWARD_PARALLEL = ["forward parallel RJ", "forward parallel RJ+LJ+RJ"]
BACKWARD = ["backward serial none", "backward serial LJ+RJ"]
EARLY_LISTS = 1000  # the annealing paper also reports the value after so many
CHAININGS = ["basic", "ish", "ish2", "ish-ua"]
RALS_ITERATIONS, RALS_MOVES, RALS_CRITERIA = (100, 1000), ("insert", "swap", "shuffle"), ("flex", "npv")


@dataclass(frozen=True)
class Bench:
    """One instance and seed, and which of a paper's methods to run on it in which reading."""

    problem: Problem
    seed: int
    methods: Collection[str]
    reading: Reading

    def new_run(self) -> Run:
        return Run(self.problem, Budget(ENDLESS, counts_work=True), seed=self.seed)

    def measured(self, method: Callable[[Run, Any], int | None], options: object) -> Measures:
        run = self.new_run()
        lists = method(run, options)
        return _outcome(run) | ({} if lists is None else {"lists": lists})


def priority_trials(bench: Bench) -> Trials:
    """Klimek (2017): each rule and way of decoding, in one pass and in 500."""
    for rule, way in product(RULES, FORWARD_SERIAL + FORWARD_PARALLEL + BACKWARD):
        yield from _single_pass(bench, rule, way, "once")
        if "multi-pass" in bench.methods:
            options = MultiPassOptions.parse(_options(rule, way))
            yield f"multi-pass {rule} {way}", bench.measured(multi_pass, options)


def insertion_trials(bench: Bench) -> Trials:
    """Klimek (2018): one pass and three insertion algorithms, by the serial scheme."""
    for rule, way in product(RULES[:-1], FORWARD_SERIAL + BACKWARD):
        yield from _single_pass(bench, rule, way, "repeated")
        for algorithm in (method for method in bench.methods if method != "single-pass"):
            options = InsertionOptions.parse(_options(rule, way) | {"algorithm": algorithm})
            yield f"{algorithm} {rule} {way}", bench.measured(insertion, options)


def annealing_trials(bench: Bench) -> Trials:
    """Klimek and Łebkowski (2017): five variants of the annealing."""
    parallel = "by-start" if bench.reading == "fitted" else "by-finish"
    for variant in bench.methods:
        yield variant, _annealed(bench, AnnealingOptions.parse({"variant": variant, "parallel": parallel}))


def shift_trials(bench: Bench) -> Trials:
    """Klimek and Łebkowski (2015): each allocation and both right shifts, on one annealed schedule."""
    problem, annealed = bench.problem, bench.new_run()
    anneal(annealed, FORWARD_ANNEALING)
    forward = _schedule(annealed)
    for shift in ("rs1", "rs2"):
        yield f"unshifted {shift}", {"npv": annealed.npv}
    for name, options in _allocations(bench.methods):
        budget = Budget(ENDLESS, counts_work=True)
        network = allocate(FlowNetwork.of(problem, forward), options, budget, bench.seed).network
        timing, runs = timing_of(network), {shift: bench.new_run() for shift in ("rs1", "rs2")}
        runs["rs1"].offer(shifted(problem, timing, forward, "rs1", budget))
        runs["rs2"].offer(shifted(problem, timing, forward, "rs2", budget))
        shared = {"seconds": budget.seconds, "flex": network.flex()}
        yield from ((f"{name} {shift}", _outcome(run) | shared) for shift, run in runs.items())


def _options(rule: str, way: str) -> dict[str, str]:
    return {"rule": rule} | dict(zip(("direction", "scheme", "justification"), way.split(), strict=True))


def _single_pass(bench: Bench, rule: str, way: str, shifts: str) -> Trials:
    if "single-pass" in bench.methods:
        how = {"shifts": shifts, "draw": "biased" if bench.reading == "fitted" else "first"}
        yield (
            f"single-pass {rule} {way}",
            bench.measured(priority, SinglePassOptions.parse(_options(rule, way) | how)),
        )


def _annealed(bench: Bench, options: AnnealingOptions) -> Measures:
    """The early value is read off the same run, at the temperature that it then has."""
    run, early = bench.new_run(), bench.new_run()

    def watch(decoder: Decoder) -> None:
        if decoder.scored == options.tuning + EARLY_LISTS:
            decoder.offer()
            early.offer(_schedule(run))

    anneal(run, options, watch)
    if options.variant == "Alg1":
        right_shift(run, RightShiftOptions())
    measures = _outcome(run)
    if options.variant == "Alg1":
        right_shift(early, RightShiftOptions())
    costs = math.fsum(f.present_value for f in run.problem.cash_flows(_schedule(run)) if f.kind == "cost")
    return measures | {"early npv": early.npv, "payments": run.npv - costs, "costs": costs}


def _allocations(methods: Collection[str]) -> Iterator[tuple[str, AllocationOptions]]:
    for name in (name for name in CHAININGS if name in methods):
        yield name, AllocationOptions.parse({"allocation": name})
    for iterations, move, criterion in product(RALS_ITERATIONS, RALS_MOVES, RALS_CRITERIA):
        if f"rals-{iterations}" in methods:
            options = {"allocation": "rals", "iterations": iterations, "move": move, "criterion": criterion}
            yield f"rals-{iterations} {move} {criterion}", AllocationOptions.parse(options)


def _outcome(run: Run) -> Measures:
    _schedule(run)
    return {"npv": run.npv, "seconds": run.budget.seconds}


def _schedule(run: Run) -> Ints:
    if run.best is None:
        raise InputError(
            "A method found no schedule. The papers' methods need projects with no time windows."
        )
    return run.best
