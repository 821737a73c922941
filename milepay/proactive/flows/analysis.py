"""``flows``: who hands which resources to whom."""

from milepay.instances.data.project import Project
from milepay.instances.data.result import Schedule
from milepay.proactive.flows.allocation import allocate
from milepay.proactive.flows.description import describe_flows
from milepay.proactive.flows.network import FlowNetwork
from milepay.proactive.flows.options import AllocationOptions, Criterion, Move, Name
from milepay.proactive.flows.results import Flows
from milepay.proactive.given import feasible_starts, problem_of
from milepay.runtime.budget import Budget
from milepay.runtime.options import Seconds, Seed


class FlowSettings(AllocationOptions):
    time_limit: Seconds
    seed: Seed


def flows(
    project: Project,
    schedule: Schedule,
    *,
    allocation: Name = "fewest-arcs",
    move: Move = "shuffle",
    criterion: Criterion = "npv",
    iterations: int = 100,
    time_limit: float = 2.0,
    seed: int = 0,
) -> Flows:
    """Decide which activity hands its resources to which, and find the hand-overs that cannot be avoided.

    Returns the ``Flows``, whose ``graph()`` is for networkx. Raises ``InputError`` for a bad argument,
    such as a schedule that is not feasible.

    Parameters
    ----------
    project, schedule
        A project, and a feasible result or the start period of each activity by id.
    allocation
        ``fewest-arcs``, ``basic``, ``ish``, ``ish2``, ``ish-ua`` or ``rals``.
    move, criterion, iterations
        For ``rals``: ``insert``, ``swap`` or ``shuffle``; ``flex`` or ``npv``; how many tries.
    time_limit
        Seconds after which ``fewest-arcs`` and ``rals`` give their best so far.
    seed
        The seed of all random choices.
    """
    settings = FlowSettings(
        allocation=allocation,
        move=move,
        criterion=criterion,
        iterations=iterations,
        time_limit=time_limit,
        seed=seed,
    )
    budget, problem = Budget(settings.time_limit), problem_of(project, schedule)
    network = FlowNetwork.of(problem, feasible_starts(problem, schedule, any_funding=True))
    found = describe_flows(allocate(network, settings, budget, settings.seed))
    if allocation == "fewest-arcs" and not found.fewest:
        notice = (
            f"These {len(found.additional):,} additional arcs are not proven the fewest: "
            f"at least {found.bound:,} are needed."
        )
        return found.replace(notices=[notice + (" More time may find fewer." if budget.spent else "")])
    notices = []
    if allocation == "rals" and criterion == "npv" and problem.network.working_time is not None:
        notices.append("The criterion npv needs a single calendar, so rals has maximised flex.")
    if allocation == "rals" and budget.spent:
        notices.append("The time limit ended rals before its last iteration.")
    return found.replace(notices=notices)
