"""Reproduce the times in docs/toolkit.md: decoding and valuing one list, from Python and from numba."""

import argparse
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numpy as np

import milepay
from milepay import toolkit
from milepay.heuristics.published.decoder import Decoder
from milepay.heuristics.published.options import Decoding
from milepay.heuristics.published.shifting import schedule
from milepay.instances.compiled.problem import compile_project
from milepay.runtime.budget import Budget
from milepay.runtime.jit import kernel
from milepay.runtime.run import Run

LISTS, REPEATS = 500, 40


def from_python(problem: toolkit.Problem, orders: np.ndarray) -> float:
    total = 0.0
    for order in orders:
        total += problem.npv(problem.decode(order))
    return total


from_numba = numba.njit(from_python)


@kernel
def own_kernel(setup: Any, space: Any, near: Any, own: Any, orders: np.ndarray) -> float:
    """The kernel by which the published methods decode and value a list, with no check of its input."""
    total = 0.0
    for order in orders:
        total += schedule(setup, space, near, own, order, 1)
    return total


def microseconds(ways: list[Callable[[], float]]) -> list[float]:
    """The least time for a list. The ways take turns, so that they meet the same noise."""
    times = np.zeros((REPEATS, len(ways)))
    for repeat, number in np.ndindex(times.shape):
        began = time.perf_counter()
        ways[number]()
        times[repeat, number] = time.perf_counter() - began
    return (1e6 * times.min(axis=0) / LISTS).tolist()


def measure(project: milepay.Project) -> list[float]:
    problem = toolkit.compile(project)
    orders = np.array([problem.order("R0", seed=seed) for seed in range(LISTS)])
    how = Decoding(direction="forward", justification="none")
    ours = Decoder(Run(compile_project(project), Budget(1)), how)
    return microseconds(
        [
            lambda: from_python(problem, orders),
            lambda: from_numba(problem, orders),
            lambda: own_kernel(ours.setup, ours.space, ours._near, ours._own, orders),
        ]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="of PSPLIB files, such as J30")
    parser.add_argument("--every", type=int, default=10, help="take every so many of its files")
    arguments = parser.parse_args()
    files = sorted(arguments.folder.glob("*.sm"))[:: arguments.every]
    python, compiled, own = np.array([measure(milepay.read(file, contract="thirds")) for file in files]).T
    print(f"{len(files)} networks, in µs for a list: the mean, and the most")
    for name, figures in {
        "Python": python,
        "numba": compiled,
        "our kernel": own,
        "numba / ours": compiled / own,
    }.items():
        print(f"{name:14}{figures.mean():6.2f}{figures.max():6.2f}")


if __name__ == "__main__":
    main()
