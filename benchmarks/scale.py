"""The sections of speed.py that measure kernels, large projects and start-up. They need Linux."""

import json
import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean, median
from typing import NamedTuple

import numpy as np
from quality import CONTRACT, Bench

import milepay
from milepay.heuristics.annealing.annealer import Annealer
from milepay.heuristics.decoding.generation import serial
from milepay.heuristics.decoding.layout import lay_out
from milepay.instances.compiled.problem import compile_project
from milepay.runtime.budget import Budget
from milepay.runtime.run import Run

MOVES = 20_000
VALUED = {"payment_model": "valuation", "interval": 20, "payment_delay": 30, "accrual": "spread"}


class Measured(NamedTuple):
    output: str
    seconds: float
    megabytes: float


def _command(*arguments: object, **environment: str) -> Measured:
    began = time.perf_counter()
    command = [sys.executable, "-m", "milepay", *map(str, arguments)]
    process = subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, env=os.environ | environment
    )
    with process:
        assert process.stdout
        output, peak = "", 0
        os.set_blocking(process.stdout.fileno(), False)
        while process.poll() is None:
            # The child's own high-water mark: rusage would count this process's memory at the fork.
            status = Path(f"/proc/{process.pid}/status").read_text().partition("VmHWM:")[2].split()
            peak = int(status[0]) if status else peak
            output += (process.stdout.buffer.read() or b"").decode()
            time.sleep(0.01)
        output += (process.stdout.buffer.read() or b"").decode()
    assert process.returncode == 0, command
    return Measured(output, time.perf_counter() - began, peak / 1024)


def moves(bench: Bench) -> Iterator[str]:
    for name in ("j30", "j120"):
        projects = [milepay.read(path, contract=CONTRACT) for path in bench.psplib(name, every=6)]
        yield f"{name}: {1e6 * fmean(_move_seconds(project, MOVES) for project in projects):.1f} µs a move"


def _move_seconds(project: milepay.Project, count: int) -> float:
    run = Run(compile_project(project), Budget(1e9))
    annealer, began = Annealer(run, lay_out(run.problem)), time.perf_counter()
    annealer.burst(count)
    return (time.perf_counter() - began) / count


def valuations(bench: Bench) -> Iterator[str]:
    """What spread costs and monthly valuations add to a move, and to the memory of a large solve."""
    hotel = milepay.read(bench.data / "planner-files/hotel.xer", contract="cost-plus")
    groups = {
        name: ([milepay.read(path, contract=CONTRACT) for path in bench.psplib(name, every=6)], MOVES)
        for name in ("j30", "j120")
    } | {"hotel.xer": ([hotel], MOVES // 40)}
    for name, (projects, count) in groups.items():
        plain, valued = (
            fmean(min(_move_seconds(p.replace(terms=terms), count) for _ in range(3)) for p in projects)
            for terms in ({}, VALUED)
        )
        yield f"{name}: {1e6 * valued:.2f} µs a move, against {1e6 * plain:.2f}: {valued / plain:.2f} times"
    milepay.write_project(path := bench.out / "hotel-valued.json", hotel.replace(terms=VALUED))
    measured = _command("solve", path, "-o", bench.out / "hotel-valued.xlsx", "--json")
    flows = len(json.loads(measured.output)["cash_flows"])
    yield f"hotel.xer: {measured.megabytes:.0f} MB to solve it and write a workbook of {flows:,} cash flows"


def _decode_seconds(project: milepay.Project) -> float:
    problem = compile_project(project)
    way, network, starts = lay_out(problem).forward, problem.network, np.zeros(problem.network.size, np.int64)

    def decode() -> None:
        serial(way, way.unused.copy(), network.order, network.earliest_start, starts)

    return min(timeit.repeat(decode, number=20, repeat=6)) / 20


def large_projects(bench: Bench) -> Iterator[str]:
    hotel = [bench.data / "planner-files/hotel.xer", "--contract", "cost-plus"]
    sources: dict[str, list[object]] = {
        "hotel.xer": hotel,
        "hotel.xer, --dates ignore": [*hotel, "--dates", "ignore"],
    }
    limits = {1_000: 10, 10_000: 10} | ({} if bench.quick else {3_000: 10, 50_000: 60})
    for size, limit in sorted(limits.items()):
        _command("generate", "--activities", size, "-o", path := bench.out / f"generated-{size}.json")
        sources[f"{size:,} activities"] = [path, "--time-limit", limit]
    for name, source in sources.items():
        measured = _command("solve", *source, "--json")
        result = json.loads(measured.output)
        outside = measured.seconds - result["seconds"]
        first = next(step["seconds"] for step in result["history"] if step["npv"] is not None)
        yield (
            f"{name}: first schedule within {first + outside:.1f} s, result at {result['seconds']:.1f} s, "
            f"command {measured.seconds:.1f} s, {measured.megabytes:.0f} MB, NPV {result['npv']:,.0f} "
            f"(baseline {result['baseline_npv']:,.0f}), bound {result['bound']:,.0f}, gap {result['gap']:.2%}"
        )
    small, large = (_decode_seconds(milepay.generate(size)) for size in (1_000, 10_000))
    yield f"one decode: {1e6 * small:.0f} µs and {1e6 * large:.0f} µs, {large / small:.1f} times"


def start_up(bench: Bench) -> Iterator[str]:
    _command("example", "-o", demo := bench.out / "building.json")
    yield f"--help: {median(_command('--help').seconds for _ in range(5)):.2f} s"
    yield f"the demo, compiled: {median(_command('solve', demo).seconds for _ in range(5)):.2f} s"
    with tempfile.TemporaryDirectory() as empty:
        first = _command("solve", demo, NUMBA_CACHE_DIR=empty)
    yield f"the demo, with the first compilation: {first.seconds:.1f} s"
