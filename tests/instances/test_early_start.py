import pytest

from milepay.instances.compiled.problem import compile_project
from milepay.instances.data.project import Project
from milepay.instances.errors import InputError


def test_many_resources_over_many_periods_are_refused_before_the_table_is_built():
    data = {
        "discount": {"rate": 0.001},
        "resources": [{"id": f"r{k}", "capacity": 1} for k in range(400)],
        "activities": [{"id": f"a{i}", "duration": 45_000, "demand": {"r0": 1}} for i in range(20)],
    }
    with pytest.raises(InputError, match="resources times periods"):
        compile_project(Project.model_validate(data))
