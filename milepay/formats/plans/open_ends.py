"""Tying work that has no successor to the end of its branch, so that it cannot drift past it."""

from collections import defaultdict
from heapq import heapify, heappop, heappush

from milepay.formats.plans.baseline import Baseline
from milepay.formats.plans.outline import Outline

LONGEST_EVENT = 1  # periods; a branch that ends with an inspection or a milestone is complete before it


def tie_open_ends(outline: Outline, baseline: Baseline) -> None:
    """Link each open end to the last activity of the smallest branch in which it is not the last itself."""
    successors: dict[str, list[str]] = defaultdict(list)
    for name, activity in baseline.activities.items():
        for link in activity["after"]:
            successors[link["id"]].append(name)
    rank = _ranks(baseline, successors)
    parts = {task.id for task in outline.work if task.is_part}
    open_work = [name for name in baseline.ready if name not in parts]
    last: dict[str | None, str] = {}
    for name in sorted(open_work, key=lambda name: (baseline.finishes[name], rank[name])):
        last |= dict.fromkeys(outline.branches(name), name)
    for name in [name for name in open_work if parts.issuperset(successors[name])]:
        # A link to a higher rank closes no cycle.
        if end := next((last[b] for b in outline.branches(name) if rank[last[b]] > rank[name]), None):
            is_event = baseline.lengths[end] <= LONGEST_EVENT
            follows = baseline.starts[end] >= baseline.finishes[name]
            kind = (
                "FS"
                if is_event and follows and baseline.activities[end].get("begins") != "day-before"
                else "FF"
            )
            baseline.activities[end]["after"].append({"id": name, "type": kind, "lag": 0, "tie": True})


def _ranks(baseline: Baseline, successors: dict[str, list[str]]) -> dict[str, int]:
    """An order of the links that follows the planned finishes as far as it can."""
    keys = {
        name: (baseline.finishes[name], baseline.starts[name], number, name)
        for number, name in enumerate(baseline.activities)
    }
    waiting = {name: len(activity["after"]) for name, activity in baseline.activities.items()}
    eligible = [keys[name] for name, count in waiting.items() if not count]
    heapify(eligible)
    rank: dict[str, int] = {}
    while eligible:
        rank[name := heappop(eligible)[-1]] = len(rank)
        for successor in successors[name]:
            waiting[successor] -= 1
            if not waiting[successor]:
                heappush(eligible, keys[successor])
    return rank
