"""A P6 or MS Project file as MPXJ reads and schedules it, which is what two benchmarks compare with."""

from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any

from milepay.formats.mpxj.java import java_class

SUFFIXES = (".xer", ".xml", ".mpp")


def files_in(paths: list[Path]) -> list[Path]:
    found = (file for path in paths for file in (sorted(path.iterdir()) if path.is_dir() else [path]))
    return [file for file in found if file.suffix in SUFFIXES]


class PlannersFile:
    """The largest project in a file, or the one to ``select``, and its ``tasks`` by our ids."""

    def __init__(self, path: Path, select: str | None = None) -> None:
        content = path.read_bytes()
        if b"<APIBusinessObjects" in content[:2000]:  # MPXJ fails on a project with no Id
            content = content.replace(b"<Project>", b"<Project><Id>Project</Id>")
        stream = java_class("java.io.ByteArrayInputStream")(content)
        files = list(java_class("org.mpxj.reader.UniversalProjectReader")().readAll(stream))
        chosen = [file for file in files if file.getProjectProperties().getProjectID() == select]
        self.file = max(chosen if select else files, key=lambda file: len(_activities(file)))
        self.properties, self.tasks = self.file.getProjectProperties(), _activities(self.file)
        self.select = self.properties.getProjectID() if len(files) > 1 else None

    def unstarted(self) -> list[str]:
        return [
            name
            for name, task in self.tasks.items()
            if not (task.getActualStart() or task.getActualFinish()) and task.getStart() and task.getFinish()
        ]

    def days(self, name: str) -> tuple[date, date]:
        """A task's first and last day. Midnight ends a day."""
        start, finish = (
            datetime.fromisoformat(str(moment))
            for moment in (self.tasks[name].getStart(), self.tasks[name].getFinish())
        )
        return start.date(), max(start, finish - timedelta(minutes=1)).date()

    def finish(self) -> date:
        return max(self.days(name)[1] for name, task in self.tasks.items() if task.getFinish())

    def works(self, name: str, day: date) -> bool:
        task = self.tasks[name]
        is_elapsed = str(task.getDuration().getUnits()).startswith("e")
        return is_elapsed or task.getEffectiveCalendar().isWorkingDate(
            java_class("java.time.LocalDate").parse(str(day))
        )

    def constraints(self) -> set[tuple[str, str]]:
        return {
            (name, str(moment))
            for name, task in self.tasks.items()
            for moment in (task.getConstraintDate(), task.getSecondaryConstraintDate())
            if moment is not None
        }

    def reschedule(self) -> None:
        scheduler = java_class(
            f"org.mpxj.cpm.{'Primavera' if _is_from_p6(self.file) else 'Microsoft'}Scheduler"
        )
        scheduler().schedule(self.file, self.properties.getPlannedStart() or self.properties.getStartDate())


def _is_from_p6(file: Any) -> bool:
    return str(file.getProjectProperties().getFileType()) in ("XER", "PMXML")


def _activities(file: Any) -> dict[str, Any]:
    left_out = ("LEVEL_OF_EFFORT", "WBS_SUMMARY", *(["None"] if _is_from_p6(file) else []))
    return {
        task.getActivityID() if _is_from_p6(file) else str(task.getID()): task
        for task in file.getTasks()
        if task.getActive()
        and not (task.getSummary() or task.getNull() or task.getExternalTask())
        and str(task.getActivityType()) not in left_out
    }
