"""The papers' worked examples. Their networks are only in figures, so these are fitted to the texts."""

from milepay import Project


def _project(rows, stages):
    """A row: duration, cost, demand, predecessors. A stage: members, payment, deadline, penalty."""
    return Project(
        discount={"rate": 0.01, "compounding": "continuous"},
        resources=[{"id": "r", "capacity": 10}],
        activities=[
            {"id": i, "duration": duration, "cost": cost, "demand": {"r": units}, "after": after}
            for i, (duration, cost, units, after) in enumerate(rows, 1)
        ],
        milestones=[
            {"id": f"m{due}", "activities": members, "payment": payment, "deadline": due, "penalty": penalty}
            for members, payment, due, penalty in stages
        ],
    )


# Klimek and Łebkowski (2017), section 4. Its text gives the money and three schedules, and the durations,
# demands and links here are ones that fit those.
_ROWS = [(3, 12, 4, []), (3, 9, 3, []), (2, 10, 4, [1]), (2, 10, 4, [])]
_ROWS += [(5, 16, 3, [2]), (3, 12, 4, [5]), (3, 9, 3, [1]), (2, 6, 3, [])]
ANNEALING_PAPER = _project(_ROWS, [([1, 2], 50, 4, 5), ([3, 4, 7], 50, 9, 5), ([5, 6, 8], 100, 12, 10)])

# Klimek (2017, section 3) and Klimek (2018) give their stages, and the NPV and milestone times of each step.
# One network and one set of costs, found by a search, fit all 21 values of the two to within 0.03.
_ROWS = [(2, 9.4, 4, []), (2, 10.54, 2, []), (4, 10.58, 3, []), (2, 10.82, 3, [2, 3])]
_ROWS += [(5, 20.16, 5, []), (4, 12.6, 3, []), (4, 11.4, 1, [2, 4]), (3, 6.22, 1, [2, 4])]
PRIORITY_PAPER = _project(_ROWS, [([1, 2], 50, 4, 4), ([3, 4, 5], 50, 8, 4), ([6, 7, 8], 80, 12, 10)])
INSERTION_PAPER = _project(_ROWS, [([1, 2], 40, 4, 5), ([3, 4, 5], 40, 8, 5), ([6, 7, 8], 60, 12, 10)])
