"""P6's retained logic, in which work that was finished out of sequence still hands on its links."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

from milepay.formats.plans.clock import Clock
from milepay.formats.plans.plan import Plan, Relation
from milepay.formats.spans import Span


def links_through_finished_work(plan: Plan, links: Sequence[Relation]) -> list[Relation]:
    """Links from work that has not begun, past finished tasks, to the open work that follows those.

    Only links that the file's dates meet are returned.
    """
    if plan.out_of_sequence != "retained" or (main := plan.calendar) is None:
        return []
    tasks, clock = {task.id: task for task in plan.work}, cache(Clock)
    out_of: dict[str, list[Relation]] = defaultdict(list)
    for link in links:
        out_of[link.before].append(link)

    def leaving(done: str) -> Iterator[Relation]:
        seen, waiting = {done}, [done]
        while waiting:
            for link in out_of[waiting.pop()]:
                if not tasks[link.after].is_done:
                    yield link
                elif link.after not in seen:
                    seen.add(link.after)
                    waiting.append(link.after)

    def is_met(link: Relation) -> bool:
        before, after = tasks[link.before], tasks[link.after]
        origin = before.start if link.type[0] == "S" else before.finish
        target = (after.resumes or after.start) if link.type[1] == "S" else after.finish
        if not (origin and target and before.start and after.finish) or before.start >= after.finish:
            return False
        return clock(link.calendar or main).after(origin, link.lag) <= target

    found: dict[tuple[str, str, str], Relation] = {}
    for first in (link for link in links if not tasks[link.before].has_begun and tasks[link.after].is_done):
        for last in leaving(first.after):
            link = first._replace(after=last.after, type=first.type[0] + last.type[1])
            if met := next(filter(is_met, (link, link._replace(lag=Span(0)))), None):
                found[link.before, link.after, link.type] = met
    stated = {(link.before, link.after, link.type) for link in links}
    return [link for key, link in found.items() if key not in stated and link.before != link.after]
