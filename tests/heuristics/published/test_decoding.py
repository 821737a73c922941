"""The decoder, against a paper's example and against the papers' steps written out plainly."""

import itertools

import numpy as np
import pytest

from milepay import generate
from milepay.heuristics.published.decoder import Decoder
from milepay.heuristics.published.lists import ADJACENT_SWAP, INSERT, SWAP, Lists, neighbour
from milepay.heuristics.published.options import Decoding
from milepay.instances.arrays import ints
from milepay.instances.benchmark_contracts import with_benchmark_contract
from milepay.instances.compiled.feasibility import is_feasible
from milepay.instances.compiled.problem import compile_project
from milepay.runtime.budget import Budget
from milepay.runtime.run import Run
from tests.tiny import tiny_project
from tests.worked_examples import ANNEALING_PAPER

JUSTIFICATIONS = ["none", "RJ", "LJ+RJ", "RJ+LJ", "RJ+LJ+RJ"]
PAPERS_LIST = ints([1, 4, 2, 5, 6, 3, 8, 7]) - 1


def decoder_of(problem, **how):
    return Decoder(Run(problem, Budget(1e9)), Decoding(**how))


def decoded(problem, order, **how):
    decoder = decoder_of(problem, **how)
    return decoder.score(order), decoder.space.starts.tolist()


def papers_example():
    return compile_project(ANNEALING_PAPER)


def test_the_backward_schedule_from_the_deadlines_is_the_papers_figure_4a():
    value, starts = decoded(papers_example(), PAPERS_LIST, shifts="none", justification="none")
    assert starts == [1, 1, 7, 5, 4, 9, 6, 10]
    assert value == pytest.approx(102.56, abs=0.01)


def test_milestone_shifts_gain_step_by_step_as_in_the_paper_and_end_at_its_figure_4b():
    decoder = decoder_of(papers_example(), justification="none")
    decoder._per_slice, offered = 1, []
    decoder._charge = lambda _: offered.append(decoder._best_score)
    decoder.score(PAPERS_LIST)
    assert sorted(set(offered)) == pytest.approx([102.56, 102.83, 103.01, 103.20, 103.77], abs=0.011)
    # The paper prints 5 for activity 4, but its sum of 80.95 needs 3.
    assert decoder.space.starts.tolist() == [0, 0, 5, 3, 3, 8, 4, 9]


class Plain:
    """The papers' steps for finish-to-start links, one period at a time."""

    def __init__(self, problem):
        self.problem, self.network = problem, problem.network
        self.duration = self.network.duration.tolist()
        self.links = list(
            zip(self.network.links.before.tolist(), self.network.links.after.tolist(), strict=True)
        )
        self.stages = [
            problem.contract.members.group(m).tolist() for m in range(len(problem.project.milestones))
        ]

    def allows(self, starts, i, start):
        starts = starts | {i: start}
        if any(
            starts[a] + self.duration[a] > starts[b] for a, b in self.links if a in starts and b in starts
        ):
            return False
        for time in range(start, start + self.duration[i]):
            running = [j for j, s in starts.items() if s <= time < s + self.duration[j]]
            if (self.network.demand[running].sum(axis=0) > self.network.capacity).any():
                return False
        return True

    def earliest(self, starts, i):
        return next(t for t in itertools.count() if self.allows(starts, i, t))

    def latest(self, starts, i, targets):
        due = min(target for target, stage in zip(targets, self.stages, strict=True) if i in stage)
        return next(t for t in itertools.count(due - self.duration[i], -1) if self.allows(starts, i, t))

    def value(self, starts):
        return self.problem.npv(ints(starts[i] for i in sorted(starts)))

    def forward(self, order, scheme):
        starts = {}
        if scheme == "serial":
            for i in order:
                starts[i] = self.earliest(starts, i)
        for time in itertools.takewhile(lambda _: len(starts) < len(order), itertools.count()):
            for i in [i for i in order if i not in starts]:
                if all(a in starts for a, b in self.links if b == i) and self.allows(starts, i, time):
                    starts[i] = time
        return starts

    def backward(self, order, targets):
        starts = {}
        for i in reversed(order):
            starts[i] = self.latest(starts, i, targets)
        return {i: start - min(0, *starts.values()) for i, start in starts.items()}

    def backward_by_start(self, order, targets):
        starts = {}
        for time in itertools.takewhile(
            lambda _: len(starts) < len(order), itertools.count(max(targets), -1)
        ):
            for i in [i for i in reversed(order) if i not in starts]:
                due = min(target for target, stage in zip(targets, self.stages, strict=True) if i in stage)
                is_next = all(b in starts for a, b in self.links if a == i)
                if is_next and time + self.duration[i] <= due and self.allows(starts, i, time):
                    starts[i] = time
        return [starts[i] - min(0, *starts.values()) for i in sorted(starts)]

    def shifted(self, order, repeated):
        targets = [milestone.deadline for milestone in self.problem.project.milestones]
        best = self.backward(order, targets)
        while True:
            before = best
            for m in range(len(targets)):
                while True:
                    earlier = [target - (k == m) for k, target in enumerate(targets)]
                    if self.value(trial := self.backward(order, earlier)) <= self.value(best):
                        break
                    best, targets = trial, earlier
            if best is before or not repeated:
                return best

    def justified(self, starts, passes):
        for side in passes.split("+"):
            finishes = {i: start + self.duration[i] for i, start in starts.items()}
            reached = [max(finishes[i] for i in stage) for stage in self.stages]
            for i in sorted(starts, key=lambda i: (starts[i], i)) if side == "LJ" else ():
                starts[i] = self.earliest(starts, i)
            for i in sorted(starts, key=lambda i: (finishes[i], i), reverse=True) if side == "RJ" else ():
                starts[i] = self.latest(starts, i, reached)
        return [starts[i] for i in sorted(starts)]


def benchmark(size, seed):
    network = generate(size, resources=2, tightness=0.6, seed=seed)
    return compile_project(with_benchmark_contract(network, "thirds").replace(horizon=20 * size))


def random_list(problem, seed):
    return problem.network.ordered_by(np.random.default_rng(seed).random(problem.network.size))


@pytest.mark.parametrize("scheme", ["serial", "parallel"])
def test_forward_schemes_and_justification_equal_the_plain_steps(scheme):
    for seed, passes in enumerate(2 * JUSTIFICATIONS):
        problem = benchmark(10, seed)
        plain, order = Plain(problem), random_list(problem, seed)
        _, starts = decoded(problem, order, direction="forward", scheme=scheme, justification=passes)
        assert starts == plain.justified(plain.forward(order.tolist(), scheme), passes)


def test_the_parallel_scheme_by_start_equals_the_plain_steps_and_differs_only_backward():
    differences = 0
    for seed in range(8):
        problem = benchmark(10, seed)
        order, targets = random_list(problem, seed), [m.deadline for m in problem.project.milestones]
        by_start, by_finish, forward, usual = (
            decoded(problem, order, direction=direction, scheme=scheme, shifts="none", justification="none")[
                1
            ]
            for direction in ("backward", "forward")
            for scheme in ("parallel-by-start", "parallel")
        )
        assert by_start == Plain(problem).backward_by_start(order.tolist(), targets)
        assert forward == usual
        differences += by_start != by_finish
    assert differences


def test_milestone_shifts_equal_the_plain_steps_also_where_repeating_them_gains():
    problem = benchmark(12, seed=5)
    plain, orders = Plain(problem), [random_list(problem, seed) for seed in range(20)]
    once, repeated = (
        decoder_of(problem, shifts=shifts, justification="none") for shifts in ("once", "repeated")
    )
    gaining = [order for order in orders if repeated.score(order) > once.score(order)]
    assert gaining
    for order, decoder in itertools.product(orders[:2] + gaining[:2], (once, repeated)):
        decoder.score(order)
        expected = plain.shifted(order.tolist(), decoder is repeated)
        assert dict(enumerate(decoder.space.starts.tolist())) == expected


def test_every_way_of_decoding_is_feasible_exactly_when_its_score_says_so():
    ways = itertools.product(["forward", "backward"], ["serial", "parallel"], ["none", "once", "repeated"])
    ways, feasible = list(itertools.product(ways, JUSTIFICATIONS)), 0
    for seed in range(2 * len(ways)):
        (direction, scheme, shifts), passes = ways[seed // 2]
        project = tiny_project(seed, size=7, windows=seed % 2, terms=True, changing_capacity=seed % 3 == 0)
        problem = compile_project(project)
        decoder = decoder_of(problem, direction=direction, scheme=scheme, shifts=shifts, justification=passes)
        if (score := decoder.score(random_list(problem, seed))) > -np.inf:
            assert decoder.is_feasible(score) == is_feasible(problem, decoder.space.starts)
        if decoder.is_feasible(score):
            feasible += 1
            assert score == pytest.approx(problem.npv(decoder.space.starts))
    assert feasible > 75


def test_right_justification_holds_every_milestone_and_left_justification_delays_nothing():
    moved = 0
    for seed in range(100):
        problem = compile_project(tiny_project(seed, size=8, terms=True, changing_capacity=seed % 2))
        order, members = random_list(problem, seed), problem.values.members
        plain, right, left = (
            ints(decoded(problem, order, direction="forward", justification=passes)[1])
            for passes in ("none", "RJ", "RJ+LJ")
        )
        if is_feasible(problem, plain):
            assert is_feasible(problem, right) and is_feasible(problem, left)
            assert (plain <= right).all() and (left <= right).all()
            reached = [
                members.largest(starts + problem.network.duration).tolist() for starts in (plain, right)
            ]
            assert reached[0] == reached[1]
            moved += (plain != right).any()
    assert moved > 30


@pytest.mark.parametrize("move", [SWAP, ADJACENT_SWAP, INSERT])
def test_reusing_a_neighbours_schedules_changes_no_result(move):
    for seed in range(12):
        problem = (
            benchmark(16, seed) if seed % 2 else compile_project(tiny_project(seed, size=12, windows=False))
        )
        remembering, forgetting = (decoder_of(problem, justification="none") for _ in range(2))
        lists, order = Lists.of(problem.network, problem.network.order, seed), random_list(problem, seed)
        for step in range(300):
            neighbour(lists, order, move, moved := order.copy())
            assert remembering.score(moved) == forgetting.score(moved)
            assert remembering.space.starts.tolist() == forgetting.space.starts.tolist()
            if step % 3:
                order = moved
                remembering.keep()
