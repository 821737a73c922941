"""What it costs to keep two activities apart, found by adding that constraint to the exact model."""

from itertools import combinations

import milepay
from milepay import toolkit

project = milepay.generate(10, seed=1)
free = milepay.solve(project)
one, other = next(
    (a.id, b.id)
    for a, b in combinations(free.activities, 2)
    if max(a.start, b.start) < min(a.finish, b.finish)
)

exact = toolkit.CpModel(project)
one_is_first = exact.model.new_bool_var("one is first")
exact.model.add(exact.finishes[one] <= exact.starts[other]).only_enforce_if(one_is_first)
exact.model.add(exact.finishes[other] <= exact.starts[one]).only_enforce_if(~one_is_first)
apart = exact.solve(time_limit=60, parameters={"linearization_level": 2})

print(f"As it is: {free.npv:,.2f}, {free.status}")
print(f"With {one} and {other} apart: {apart.npv:,.2f}, {apart.status}")
print(*apart.warnings)
