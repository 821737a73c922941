"""What every writer is given: a result, and all that can be worked out from it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from milepay.instances.project import Project
from milepay.instances.result import Result, Schedule

if TYPE_CHECKING:
    from milepay.proactive.results import Flows, Protection, Stress


@dataclass(frozen=True, eq=False)
class Report:
    project: Project
    result: Result
    given_baseline: Schedule | None = None
    flows: Flows | None = None
    stress: Stress | None = None
    protection: Protection | None = None
