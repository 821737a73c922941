"""Seeded random projects, for tests and benchmarks."""

from typing import Annotated

import numpy as np
from pydantic import Field

from milepay.instances import limits
from milepay.instances.benchmark_contracts import staged_milestones, stages_by_finish
from milepay.instances.data.fields import Share
from milepay.instances.data.parts import Discount
from milepay.instances.data.project import Project
from milepay.instances.data.record import Record

LONGEST = 10
MOST_UNITS = 10
USE_OF_A_RESOURCE = 0.6
MEAN_PREDECESSORS = 1.8
PENALTY_PER_RATE = 2.5  # as in the benchmark contracts


class Recipe(Record):
    activities: Annotated[int, Field(ge=1, le=limits.ACTIVITIES)]
    width: Annotated[int, Field(ge=1)] | None
    resources: Annotated[int, Field(ge=0, le=limits.RESOURCES)]
    tightness: Share
    milestones: Annotated[int, Field(ge=1, le=limits.ACTIVITIES)]
    margin: Annotated[float, Field(ge=-1, le=100)]
    rate: Share | None
    seed: Annotated[int, Field(ge=0)]


def generate(
    activities: int = 30,
    *,
    width: int | None = None,
    resources: int = 4,
    tightness: float = 0.5,
    milestones: int = 3,
    margin: float = 0.3,
    rate: float | None = None,
    seed: int = 0,
) -> Project:
    """Make a random project. The same arguments give the same project.

    Returns the ``Project``. Raises ``InputError`` for an argument that is out of range.

    Parameters
    ----------
    activities, resources, milestones
        How many of each. A stage in which nothing finishes gets no milestone.
    width
        The network's shape: activities per layer, from 1 for a chain. By default, the square root
        of their number.
    tightness
        From 0, where capacity covers twice a layer's mean demand, to 1, where it only covers the
        largest single demand.
    margin
        By how much payments exceed costs, as a share of the costs.
    rate
        The discount rate per period. By default, the last deadline is discounted by about a fifth.
    """
    recipe = Recipe(
        activities=activities,
        width=width,
        resources=resources,
        tightness=tightness,
        milestones=milestones,
        margin=margin,
        rate=rate,
        seed=seed,
    )
    return _with_contract(_network(recipe), recipe)


def _network(recipe: Recipe) -> Project:
    random, size = np.random.default_rng(recipe.seed), recipe.activities
    width = min(size, recipe.width or round(size**0.5))
    durations = random.integers(1, LONGEST + 1, size)
    demands = random.integers(1, MOST_UNITS + 1, (size, recipe.resources))
    demands *= random.random(demands.shape) < USE_OF_A_RESOURCE
    costs = np.round(100 * durations * (1 + demands.sum(axis=1)) * random.uniform(0.5, 1.5, size))
    least = demands.max(axis=0)
    ample = np.maximum(least, 2 * width * demands.mean(axis=0))
    capacities = np.ceil(least + (1 - recipe.tightness) ** 2 * (ample - least))

    def predecessors(activity: int) -> list[str]:
        layer = activity - activity % width
        if not layer:
            return []
        nearest = random.integers(layer - width, layer)
        others = random.integers(max(0, layer - 3 * width), layer, random.poisson(MEAN_PREDECESSORS - 1))
        return [str(before + 1) for before in sorted({nearest, *others})]

    return Project.parse(
        {
            "name": f"Generated: {size} activities, seed {recipe.seed}",
            "resources": [
                {"id": f"R{r}", "capacity": units} for r, units in enumerate(capacities.tolist(), 1)
            ],
            "activities": [
                {
                    "id": str(i + 1),
                    "duration": int(durations[i]),
                    "cost": float(costs[i]),
                    "demand": {f"R{r}": units for r, units in enumerate(demands[i].tolist(), 1) if units},
                    "after": predecessors(i),
                }
                for i in range(size)
            ],
        }
    )


def _with_contract(project: Project, recipe: Recipe) -> Project:
    stages = stages_by_finish(project, recipe.milestones)
    rate = float(f"{0.2 / stages.deadlines[-1]:.2g}") if recipe.rate is None else recipe.rate
    costs = np.bincount(stages.of_activity, [a.cost for a in project.activities], recipe.milestones)
    payments = np.round(costs * (1 + recipe.margin))
    penalties = np.round(payments * PENALTY_PER_RATE * rate, 2)
    milestones = staged_milestones(project, stages, payments.tolist(), penalties.tolist())
    return project.replace(discount=Discount(rate=rate), milestones=milestones)
