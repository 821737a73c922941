"""A gap study: prove the optima once, and measure heuristics against them at equal budgets.

    python gap_study.py [FOLDER]

FOLDER holds PSPLIB networks, of which twelve are taken. Without it, four small networks are made up.
The tables and plots go to the folders optima and gaps. The data frames need pandas.
"""

import sys

import milepay

instances = sys.argv[1:] or [milepay.generate(12, seed=seed).replace(name=f"net{seed}") for seed in range(4)]
problem = {"contract": "thirds", "sample": 12}

optima = milepay.bench(instances, "auto", time_limit=5, out="optima", **problem)
print(f"Proven: {sum(best.proven for best in optima.best)} of {len(optima.best)}\n")

study = milepay.bench(
    instances,
    {"sampling": "multi-pass", "annealing": "annealing", "annealing, no shifts": "annealing:variant=Alg3"},
    schedule_limit=1000,
    seeds=2,
    reference="optima/best.csv",
    out="gaps",
    **problem,
)
print(study.to_text(), end="\n\n")

runs = study.to_frame()
print(runs.pivot_table(index="instance", columns="method", values="gap_to_optimum").round(4))
