"""What the form needs to know of a plan, which is saved when the plan is read."""

from functools import lru_cache
from pathlib import Path
from typing import Any

from milepay.app.jobs import Job
from milepay.formats import SHEET_SUFFIXES
from milepay.formats.contracts.cost_plus import forecast_costs
from milepay.instances.data.fields import Many
from milepay.instances.data.project import Project
from milepay.instances.data.record import Record
from milepay.reports.content import Report
from milepay.reports.text.wording import labelled

OUTLINE_FILE = "outline.json"
PERIODS_PER_MONTH = 20
OWN_TERMS = {"currency", "discount", "terms", "milestones", "variations", "ledger"}


class Pick(Record):
    """An entry of one of the plan's lists: a ``branch``, an ``activity`` or a ``resource``."""

    kind: str
    key: str
    label: str
    name: str


class Outline(Record):
    """``own`` is the contract that the plan has itself, and ``usual`` one to start from if it has none."""

    is_dated: bool
    cost: float
    finish: str
    status: str
    picks: Many[Pick]
    own: dict[str, Any]
    usual: dict[str, Any]

    def among(self, name: str) -> list[Pick]:
        kinds = {
            "work": ("branch", "activity"),
            "costs": ("branch", "resource", "activity"),
            "activities": ("activity",),
            "resources": ("resource",),
        }
        return [pick for pick in self.picks if pick.kind in kinds[name]]


def saved_outline(job: Job) -> Outline:
    return _loaded(job, job.result(OUTLINE_FILE).stat().st_mtime_ns)


@lru_cache(maxsize=4)
def _loaded(job: Job, modified: int) -> Outline:
    return Outline.parse(job.load(job.result(OUTLINE_FILE)))


def outline_of(report: Report, path: Path, finish: str, status: str) -> Outline:
    project = report.project
    names = {branch.code: branch.name for branch in project.wbs_names}
    codes = (activity.wbs.split(".") for activity in project.activities if activity.wbs)
    above = (".".join(code[:depth]) for code in codes for depth in range(1, len(code) + (len(code) == 1)))
    picks = [
        Pick(kind="branch", key=code, name=name or code, label=f"All of {labelled(code, name)}")
        for code, name in (names or dict.fromkeys(above, "")).items()
    ]
    picks += [
        Pick(kind="resource", key=r.id, name=r.name or r.id, label=labelled(r.id, r.name))
        for r in project.resources
    ]
    picks += [
        Pick(
            kind="activity", key=a.id, name=a.name or a.id, label=f"{labelled(a.id, a.name)} ({a.duration} d)"
        )
        for a in project.activities
    ]
    return Outline(
        is_dated=project.calendar is not None,
        cost=sum(forecast_costs(project)),
        finish=finish,
        status=status,
        picks=picks,
        own=project.model_dump(mode="json", include=OWN_TERMS, exclude_defaults=True),
        usual={} if project.price else _usual_terms(project, path),
    )


def _usual_terms(project: Project, path: Path) -> dict[str, Any]:
    """An ordinary building contract, as in ``milepay example terms``, where the plan itself is silent."""
    terms: dict[str, Any] = {"payment_model": "valuation", "payment_delay": 30, "retention": "5%"}
    terms["releases"] = [{"share": "50%", "delay": 60}, {"share": "50%", "delay": 365}]
    terms |= {"penalty_days": "calendar"} if project.calendar else {"interval": PERIODS_PER_MONTH}
    if path.suffix.lower() in SHEET_SUFFIXES:  # a planning tool's file says when each cost arises
        terms["accrual"] = "spread"
    own = project.terms.model_dump(exclude_defaults=True)
    discount = {"rate": "8%", "per": "year"} if project.calendar else {"rate": "0.03%"}
    usual = {"terms": {name: value for name, value in terms.items() if name not in own}}
    return usual if project.discount.rate else usual | {"discount": discount}
