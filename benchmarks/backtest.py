"""What advice is worth under the durations that finished projects really had.

    python benchmarks/backtest.py TRACKED_FOLDER JUDGE [--methods NAME...] [--only NAME...] [--updates FOLDER]

The folder holds NAME.json and NAME.record.json for each project. JUDGE is a script that shares no code
with milepay: given a project, its record and some schedules, it prints the NPV of the planner's plan and
of each schedule under the recorded durations. Each project is advised with overruns fitted to the others.

``band`` moves up to 10% of each payment, at the planner's dates. ``modes`` is advice with the made-up modes
of modes.py, where work overruns by the same share in every mode. Last, forecasts meet what happened.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from modes import with_made_up_modes

import milepay
from milepay import Project
from milepay.advice.baseline import baseline_of
from milepay.advice.params import PARAMS
from milepay.instances.arrays import Ints
from milepay.instances.compiled.problem import Problem
from milepay.instances.data.modes import chosen_activities
from milepay.proactive.risk.disturbance import Disturbance
from milepay.proactive.risk.recorded import fitted
from milepay.proactive.risk.simulation import Simulator

METHODS = ("advise", "band", "modes", "solve", "protect")
BAND = "10%"
LABELS = {"advise": "advise, dates alone", "band": f"a band of {BAND}", "modes": "advise with made-up modes"}
SCENARIOS, QUANTILES = 4000, (0.5, 0.9)
NOTICEABLE = 0.0005  # percent of the price: a smaller loss is rounding


def finished(project: Project, durations: dict[str, int]) -> Project:
    """The project as a history. Only the lengths of its actual spans matter."""
    activities = [
        a.replace(actual_start=0, actual_finish=durations[a.id], after=(), earliest_start=None)
        for a in project.activities
        if a.id in durations
    ]
    return Project(
        name=project.name,
        resources=project.resources,
        activities=activities,
        status_date=max(durations.values()),
    )


class Job(NamedTuple):
    """A finished project. ``history`` is all the others."""

    path: Path
    project: Project
    planned: dict[str, int]
    real: dict[str, int]
    history: list[Project]


class Plan(NamedTuple):
    """What is judged: a project as it is then contracted and done, its starts, and its real durations."""

    project: Project
    starts: dict[str, int]
    real: dict[str, int]


def plan(method: str, job: Job, chosen: argparse.Namespace) -> Plan:
    project, run = job.project, {"work_limit": chosen.work_limit, "seed": chosen.seed}
    if method == "band":
        starts = baseline_of(project, job.planned).named
        return Plan(milepay.best_split(project, starts, BAND).applied(project), starts, job.real)
    if method in ("advise", "modes"):
        offered = with_made_up_modes(project) if method == "modes" else project
        run |= {"loss_weight": chosen.loss_weight, "all_moves": chosen.all_moves}
        advice = milepay.advise(offered, baseline=job.planned, history=job.history, **run)
        activities, real = chosen_activities(offered, advice.modes or {}), dict(job.real)
        for own, new in zip(project.activities, activities, strict=True):
            if new.duration != own.duration and real.get(own.id):
                real[own.id] = max(1, round(real[own.id] * new.duration / own.duration))
        return Plan(project.replace(activities=activities), advice.starts, real)
    best = milepay.solve(project, workers=1, **run)
    assert best.starts is not None
    if method == "solve":
        return Plan(project, best.starts, job.real)
    run["work_limit"] /= 2
    return Plan(project, milepay.protect(project, best, distribution="triangular", **run).starts, job.real)


def realised_gain(judge: Path, job: Job, new: Plan) -> float:
    def judged(*paths: Path) -> float:
        done = subprocess.run([sys.executable, judge, *paths], capture_output=True, text=True, check=True)
        return float(done.stdout.split()[-1])

    plain = json.loads(job.path.read_text("utf-8"))  # the judge knows these fields alone
    for row, activity in zip(plain["activities"], new.project.activities, strict=True):
        row |= {"duration": activity.duration, "cost": activity.cost, "demand": dict(activity.demand)}
    for row, milestone in zip(plain["milestones"], new.project.milestones, strict=True):
        row["payment"] = milestone.payment
    with tempfile.TemporaryDirectory() as folder:
        project, record = Path(folder, "project.json"), Path(folder, "record.json")
        project.write_text(json.dumps(plain))
        record.write_text(json.dumps({"starts": new.starts, "actual_durations": new.real}))
        return judged(project, record, record) - judged(job.path, job.path.with_suffix(".record.json"))


def forecast(
    project: Project, planned: dict[str, int] | None, history: list[Project]
) -> tuple[Problem, Ints, Ints]:
    """The problem, the planner's starts, and the finishes of that plan as scenario × activity."""
    baseline = baseline_of(project, planned)
    problem = baseline.problem.with_work_in_progress()
    durations = Disturbance(history=fitted(history)).durations(problem)
    drawn = durations.draw(np.random.default_rng(0), SCENARIOS)
    starts = Simulator(problem, durations.longest, baseline.starts).run(baseline.starts, drawn).starts
    return problem, baseline.starts, problem.network.finish(starts, duration=drawn)


def check_forecasts(jobs: list[Job]) -> None:
    """The planner's plan is carried out under the real durations, as the forecast carries it out."""
    within = []
    for job in jobs:
        problem, starts, finishes = forecast(job.project, job.planned, job.history)
        durations = np.array([job.real.get(a.id, a.duration) for a in job.project.activities])
        real = Simulator(problem, durations, starts).run(starts, durations[None]).starts[0]
        end = problem.network.finish(real, duration=durations).max()
        median, ninth = np.quantile(finishes.max(axis=1), QUANTILES, method="inverted_cdf")
        within.append((end <= median, end <= ninth))
        print(
            f"forecast {job.path.stem:30}real {end:5}, median {median:5}, ninth decile {ninth:5}", flush=True
        )
    medians, ninths = np.sum(within, axis=0)
    print(
        f"forecast: of {len(jobs)}, {medians} finish within the median and {ninths} within the ninth decile"
    )


def check_updates(folder: Path) -> None:
    """Each update's forecast beside the last update's record.

    An activity counts if its forecast date lies before the last status date, so that the outcome is known.
    """
    *updates, last = ((path.name, milepay.read(path)) for path in sorted(folder.glob("*.xer")))
    record, today = milepay.check(last[1]), last[1].status_date
    done = {a.id: a.actual_finish for a in last[1].activities}
    print(f"{last[0]}, on {today}, plans to finish on {max(a.finish_date for a in record.activities)}")
    for name, project in updates:
        problem, _, finishes = forecast(project, None, [])
        ahead = [i for i, code in enumerate(problem.ids) if code in done and not problem.actuals.done[i]]
        line = f"{name}, on {project.status_date}:"
        for share in QUANTILES:
            times = np.quantile(
                np.column_stack([finishes, finishes.max(axis=1)]), share, axis=0, method="inverted_cdf"
            )
            *days, end = problem.contract.timeline.finishing(times).days.tolist()
            known = [(days[i], done[problem.ids[i]]) for i in ahead if days[i] < today]
            met = sum(real is not None and real <= day for day, real in known)
            line += f"  {share:.0%} by {end}, and {met} of {len(known)} activities within theirs;"
        print(line, flush=True)


def summary(method: str, rows: list[tuple[float, int, int]]) -> str:
    gains = [gain for gain, _, _ in rows]
    changed = sum(row[1] for row in rows) / sum(row[2] for row in rows)
    typical = statistics.mean(moved / size for _, moved, size in rows)
    return (
        f"{method}: mean {statistics.mean(gains):+.3f}%, median {statistics.median(gains):+.3f}%, "
        f"{sum(gain < -NOTICEABLE for gain in gains)} of {len(gains)} lose, worst {min(gains):+.3f}%; "
        f"{changed:.0%} of all starts change, {typical:.0%} in the mean project"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("judge", type=Path)
    parser.add_argument("--methods", nargs="*", choices=METHODS, default=METHODS)
    parser.add_argument(
        "--only", nargs="+", metavar="NAME", help="The other projects still serve as history."
    )
    parser.add_argument("--work-limit", type=float, default=10)
    parser.add_argument("--loss-weight", type=float, default=PARAMS.loss_weight)
    parser.add_argument("--all-moves", action="store_true")
    parser.add_argument(
        "--updates", type=Path, metavar="FOLDER", help="One job's P6 updates, in order of name."
    )
    parser.add_argument("--seed", type=int, default=0)
    chosen = parser.parse_args()
    records = {
        path.with_name(path.name.replace(".record", "")): json.loads(path.read_text("utf-8"))
        for path in sorted(chosen.folder.glob("*.record.json"))
    }
    projects = {path: milepay.read(path) for path in records}
    histories = {path: finished(projects[path], records[path]["actual_durations"]) for path in records}
    jobs = [
        Job(
            path,
            projects[path],
            record["starts"],
            record["actual_durations"],
            [history for other, history in histories.items() if other != path],
        )
        for path, record in records.items()
        if not chosen.only or path.stem in chosen.only
    ]
    for method in chosen.methods:
        rows = []
        for job in jobs:
            new, old = plan(method, job, chosen), baseline_of(job.project, job.planned).named
            gain = 100 * realised_gain(chosen.judge, job, new) / job.project.price
            changed = sum(new.starts[name] != start for name, start in old.items())
            rows.append((gain, changed, len(old)))
            print(f"{method:8}{job.path.stem:30}{gain:+8.3f}%{changed:5} of {len(old)} change", flush=True)
        print(summary(LABELS.get(method, method), rows))
    check_forecasts(jobs)
    if chosen.updates:
        check_updates(chosen.updates)


if __name__ == "__main__":
    main()
