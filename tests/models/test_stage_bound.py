import pytest

from milepay import Activity, Discount, Milestone, Project, Resource
from milepay.instances.compiled.problem import compile_project
from milepay.models.bounds.opening import open_domains
from milepay.runtime.budget import Budget
from milepay.runtime.run import Run


def test_one_machine_delays_the_milestone_and_pushes_cheap_work_early():
    # Three periods of work on one machine: paid at 3, with costs of 1, 2 and 4 at 0, 1 and 2 at best.
    project = Project(
        discount=Discount(rate=0.1),
        resources=[Resource(id="machine", capacity=1)],
        activities=[
            Activity(id=str(cost), duration=1, cost=cost, demand={"machine": 1}) for cost in (4, 1, 2)
        ],
        milestones=[Milestone(id="done", activities=["1", "2", "4"], payment=100)],
    )
    run = Run(compile_project(project), Budget(1))
    domains = open_domains(run)
    assert domains.windows.first[-1] == 3
    assert run.bound == pytest.approx(100 / 1.1**3 - 1 - 2 / 1.1 - 4 / 1.1**2, abs=1e-5)
