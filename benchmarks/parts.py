"""The sections of speed.py that show what each part of the default method contributes."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from statistics import fmean
from typing import NamedTuple
from unittest.mock import patch

from matplotlib.figure import Figure
from quality import Bench, Row

import milepay
from milepay.hybrid import auto
from milepay.models.bounds.probing import Probing
from milepay.reports.plots import plot_progress


class Sample(NamedTuple):
    """Some projects, a time limit, and the parts and other methods that they can tell apart."""

    paths: list[Path]
    seconds: float
    parts: tuple[str, ...]
    methods: tuple[str, ...] = ()


def _samples(bench: Bench) -> dict[str, Sample]:
    milepay.write_project(generated := bench.out / "generated.json", milepay.generate(3_000))
    main, others = ("proof", "search", "relaxation", "probing"), ("search", "exact")
    large = [bench.data / "projects/sea-electricity.json", generated]
    return {
        "j60": Sample(bench.psplib("j60", every=5), 2, main, others),
        "j120": Sample(bench.psplib("j120", every=11), 2, main, others),
        "j30, class 13": Sample(bench.psplib("j30", pattern="j3013_*.sm"), 10, ("second proof",)),
        "large": Sample(large, 5, ("search", "decomposition", "Lagrangian bound")),
    }


def without(name: str) -> AbstractContextManager[object]:
    if name == "probing":  # it runs inside the relaxation's part
        return patch.object(Probing, "step", return_value=False)
    all_parts = auto._parts
    return patch.object(
        auto, "_parts", lambda *given: (part for part in all_parts(*given) if part.name != f"The {name}")
    )


def _line(rows: list[Row], full: list[Row], prices: list[float]) -> str:
    """Differences are shares of each project's price, so that all weigh alike."""
    runs = list(zip(rows, full, prices, strict=True))
    lead = fmean((row.npv - base.npv) / price for row, base, price in runs)
    gap = fmean((row.bound - row.npv) / price for row, _, price in runs if row.bound is not None)
    return (
        f"{rows[0].solver}: {sum(row.proven for row in rows)} of {len(rows)} proven, "
        f"NPV {lead:+.3%}, gap {gap:.2%}, mean time {fmean(row.seconds for row in rows):.2f} s"
    )


def contributions(bench: Bench) -> Iterator[str]:
    """Leave each part out in turn. The full method runs twice, which shows the noise."""
    if bench.quick:
        return
    for name, (paths, seconds, parts, methods) in _samples(bench).items():
        prices = [bench.read(path).price for path in paths]
        full = bench.ours(paths, seconds)
        yield f"{name}, {_line(full, full, prices)}"
        for part in parts:
            with without(part):
                rows = bench.ours(paths, seconds, label=f"without the {part}")
            yield f"{name}, {_line(rows, full, prices)}"
        for method in ("auto", *methods):
            yield f"{name}, {_line(bench.ours(paths, seconds, method), full, prices)}"


def progress(bench: Bench) -> Iterator[str]:
    """Plot one whole run."""
    figure = Figure(figsize=(7, 3.2), layout="constrained")
    plot_progress(bench.solve(bench.psplib("j120")[0], 2 if bench.quick else 10), ax=figure.subplots())
    figure.savefig(path := bench.out / "progress.png", dpi=110)
    yield f"wrote {path}"
