"""The makespan as a contract: nothing has a price but time, and each period costs 1."""

from milepay.instances.data.parts import Activity, Discount, Milestone, Terms
from milepay.instances.data.project import Project

NAME = "makespan"


def with_makespan_contract(project: Project) -> Project:
    """The project without its money, so that the NPV of a schedule is minus its makespan."""
    return project.replace(
        activities=[_without_money(activity) for activity in project.activities],
        discount=Discount(),
        terms=Terms(),
        running_costs=(),
        variations=(),
        ledger=None,
        milestones=[_finish(project)],
    )


def is_makespan(project: Project) -> bool:
    """Whether a project has this contract. It still has after it was saved and read again."""
    return (
        [milestone.id for milestone in project.milestones] == [NAME]
        and project.milestones[0] == _finish(project)
        and (project.discount, project.terms) == (Discount(), Terms())
        and not (project.running_costs or project.variations or project.ledger)
        and all(activity == _without_money(activity) for activity in project.activities)
    )


def _finish(project: Project) -> Milestone:
    return Milestone(id=NAME, activities=[a.id for a in project.activities], deadline=0, penalty=1)


def _without_money(activity: Activity) -> Activity:
    modes = tuple(mode.model_copy(update={"cost": None}) for mode in activity.modes)
    return activity.model_copy(
        update={"cost": 0, "expenses": (), "value": None, "start_values": (), "modes": modes}
        | {"actual_cost": None, "remaining_cost": None}
    )
