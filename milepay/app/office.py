"""Which worker does what for which job, and how each answer stands."""

from typing import Any, NamedTuple

from milepay.app.jobs import Job, Shelf
from milepay.app.workers import Task, Worker

SEARCHES = ("best", "advice", "what-if", "price")  # they take as long as they are given
SECONDS_TO_SAVE = 30.0
CUT_SHORT = "The app was closed before this had an answer. Try it again."


class Standing(NamedTuple):
    """An answer: what was saved ``about`` it, the task that is ``running``, and why the last one failed."""

    name: str
    about: dict[str, Any]
    is_stale: bool
    running: Task | None
    mistakes: tuple[str, ...]
    behind: str  # what a task that has not begun waits for


class Office:
    """Three workers, so that the form never waits for a page to be drawn, nor a page for a search."""

    def __init__(self, shelf: Shelf) -> None:
        self.shelf, self.form, self.pages, self.searches = shelf, Worker(), Worker(), Worker()
        self._tasks: dict[tuple[Job, str], tuple[Task, str]] = {}
        self._prepared: set[str] = set()
        self.pages.submit(Task("preparing:load", ("answers",)))
        self.form.submit(Task("preparing:load", ("cash",)))
        self.searches.submit(Task("preparing:compile_kernels"))

    def close(self) -> None:
        searching = (task := self.searches.current) is not None and task.function.startswith("answers")
        self.form.close(patience=1)
        self.pages.close(patience=1)
        self.searches.close(patience=SECONDS_TO_SAVE if searching else 1)

    def prepare(self, job: Job) -> None:
        """Read and compile what this job will need, while its user checks the plan and fills in the form."""
        if (stamp := job.stamp(with_contract=False)) not in self._prepared:
            self._prepared.add(stamp)
            self.form.submit(Task("cash:prepare", (job,)))
            self.searches.submit(Task("preparing:compile_kernels", (job,)))

    def start(self, job: Job, name: str, options: dict[str, Any]) -> None:
        """A search that is running goes on, so that a second tab or click cannot double it."""
        if running := self.standing(job, name).running:
            if name in SEARCHES:
                return
            if not running.is_stopping:
                self.stop(job, name)
        if name in SEARCHES:
            job.save(job.result(f"{name}.running"), options)
        task = self._worker(name).submit(Task("answers:give", (job, name, options)))
        self._tasks[job, name] = task, self._stamp(job, name)

    def stop(self, job: Job, name: str) -> None:
        if known := self._tasks.get((job, name)):
            self._worker(name).stop(known[0])

    def under_way(self, job: Job) -> dict[str, Task]:
        return {
            name: task
            for (of, name), (task, _) in self._tasks.items()
            if of == job and not task.outcome.done()
        }

    def standing(self, job: Job, name: str) -> Standing:
        task, began_with = self._tasks.get((job, name), (None, ""))
        running = task if task and not task.outcome.done() else None  # first, or its answer could be missed
        about, stamp = job.load(job.result(f"{name}.about.json")), self._stamp(job, name)
        if not job.result(f"{name}.html").exists():
            about = {}
        if task is None:
            mistakes: tuple[str, ...] = (CUT_SHORT,) * job.result(f"{name}.running").exists()
        else:
            mistakes = task.mistakes if began_with == stamp and not running else ()
        ahead = self._worker(name).current
        behind = (ahead and ahead.progress) or "Starting"
        return Standing(name, about, bool(about) and about.get("stamp") != stamp, running, mistakes, behind)

    def fresh(self, job: Job, name: str) -> Standing:
        """A quick answer, which is made again without asking whenever it is out of date."""
        standing = self.standing(job, name)
        if standing.running:
            is_due = self._tasks[job, name][1] != self._stamp(job, name)
        else:
            is_due = (standing.is_stale or not standing.about) and not standing.mistakes
        if is_due:
            self.start(job, name, {})
            return self.standing(job, name)
        return standing

    def _worker(self, name: str) -> Worker:
        return self.searches if name in SEARCHES else self.pages

    @staticmethod
    def _stamp(job: Job, name: str) -> str:
        return job.stamp(with_contract=name != "plan")
