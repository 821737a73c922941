"""A genetic algorithm (Hartmann 1998) beside the papers' methods, at 5,000 schedules each.

Run it as: python own_heuristic.py [a folder of PSPLIB files]
"""

import sys

import numpy as np

import milepay
from milepay import toolkit

POPULATION, MUTATION = 30, 0.05


def genetic(project: milepay.Project, seed: int, budget: toolkit.Budget) -> None:
    problem, random = toolkit.compile(project, budget), np.random.default_rng(seed)
    size, linked = len(problem.ids), {(before, after) for before, after, _ in problem.links.tolist()}

    def member(order: list[int]) -> tuple[int, float, list[int]]:
        starts = problem.decode(order, justification="RJ")  # two schedules of the budget
        budget.offer(starts)
        return -problem.overrun(starts), problem.npv(starts), order

    def child(mother: list[int], father: list[int]) -> list[int]:
        first, second = sorted(random.integers(size + 1, size=2))
        order = list(dict.fromkeys(mother[:first] + father))[:second]
        order = list(dict.fromkeys(order + mother))
        for at in np.flatnonzero(random.random(size - 1) < MUTATION):
            if (order[at], order[at + 1]) not in linked:
                order[at], order[at + 1] = order[at + 1], order[at]
        return order

    population: list[tuple[int, float, list[int]]] = []
    while not budget.spent:
        if len(population) < POPULATION:
            order = problem.order("R2", biased=True, seed=int(random.integers(2**31))).tolist()
        else:
            order = child(*(population[at][2] for at in random.integers(POPULATION, size=2)))
        population.append(member(order))
        if len(population) == 2 * POPULATION:
            population = sorted(population, reverse=True)[:POPULATION]


if __name__ == "__main__":
    study = milepay.bench(
        sys.argv[1:] or [milepay.generate(30, seed=seed, tightness=0.8) for seed in range(2)],
        [genetic, "multi-pass", "annealing", "search"],
        contract="thirds",
        schedule_limit=5000,
    )
    for row in study.summary:
        print(f"{row.method:12}{row.mean_npv:8.2f}")
