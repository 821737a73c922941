"""Set our mean NPVs beside those that the papers publish.

    python benchmarks/published.py PSPLIB --out DIR

PSPLIB is a folder with the folders j30, j60 and j90. A stopped run resumes from DIR.
"""

import argparse
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import milepay

NO_LIMIT = 1e6  # of work, so that a busy machine cuts no method short
ALL_VARIANTS = [f"annealing:variant=Alg{number}" for number in range(1, 6)]


class Claim(NamedTuple):
    """A published mean of the best NPV on each instance, over some methods and seeds."""

    contract: str
    title: str
    methods: list[str]
    means: dict[str, float]
    seeds: int = 1


CLAIMS = [
    Claim("thirds", "priority", ["priority"], {"j30": 74.22, "j90": 49.55}),
    Claim("thirds", "insertion", ["insertion"], {"j30": 77.32, "j90": 52.57}),
    Claim("thirds", "multi-pass", ["multi-pass"], {"j30": 77.55, "j90": 52.64}),
    Claim("by-index", "annealing", ["annealing"], {"j30": 20.76, "j60": 12.91, "j90": 8.50}),
]
BEST_OF_ALL = Claim("by-index", "best of all", ALL_VARIANTS, {"j30": 21.03, "j60": 13.38, "j90": 9.02}, 3)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("psplib", type=Path)
    parser.add_argument("--out", type=Path, required=True)
    parser.add_argument("--sets", nargs="+", default=["j30", "j60", "j90"])
    parser.add_argument("--processes", type=int)
    parser.add_argument(
        "--best-of-all", action="store_true", help="also five annealings × three seeds: hours"
    )
    arguments = parser.parse_args()

    print("| Contract | Method | Set | Scheduled | Ours | Published | Difference |\n|" + "---|" * 7)
    for claim in [*CLAIMS, BEST_OF_ALL] if arguments.best_of_all else CLAIMS:
        for name in (name for name in claim.means if name in arguments.sets):
            study = milepay.bench(
                arguments.psplib / name,
                claim.methods,
                out=arguments.out / f"{name} {claim.contract} {claim.title}".replace(" ", "-"),
                contract=claim.contract,
                seeds=claim.seeds,
                work_limit=NO_LIMIT,
                processes=arguments.processes,
            )
            npvs = [best.npv for best in study.best if best.npv is not None]
            ours, published = fmean(npvs), claim.means[name]
            figures = f"{len(npvs)} | {ours:.2f} | {published:.2f} | {ours - published:+.2f}"
            print(f"| {claim.contract} | {claim.title} | {name.upper()} | {figures} |", flush=True)
            for notice in study.notices:
                print(notice)


if __name__ == "__main__":
    main()
