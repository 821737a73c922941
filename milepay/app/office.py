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
    """One worker does the quick things, so that they never wait for the other's search."""

    def __init__(self, shelf: Shelf) -> None:
        self.shelf, self.quick, self.slow = shelf, Worker(), Worker()
        self._tasks: dict[tuple[Job, str], tuple[Task, str]] = {}
        self._prepared: set[str] = set()
        self.quick.submit(Task("preparing:load_libraries"))
        self.slow.submit(Task("preparing:compile_kernels"))

    def close(self) -> None:
        searching = self.slow.current is not None and self.slow.current.function.startswith("answers")
        self.quick.close(patience=1)
        self.slow.close(patience=SECONDS_TO_SAVE if searching else 1)

    def prepare(self, job: Job) -> None:
        """Read and compile what this job will need, while its user checks the plan and fills in the form."""
        if (stamp := job.stamp(with_contract=False)) not in self._prepared:
            self._prepared.add(stamp)
            self.quick.submit(Task("cash:prepare", (job,)))
            self.slow.submit(Task("preparing:compile_kernels", (job,)))

    def start(self, job: Job, name: str, options: dict[str, Any]) -> None:
        """A search that is running goes on, so that a second tab or click cannot double it."""
        if running := self.standing(job, name).running:
            if name in SEARCHES:
                return
            if running.began is None:
                self.stop(job, name)
        if name in SEARCHES:
            job.save(job.result(f"{name}.running"), options)
        task = self._worker(name).submit(Task("answers:give", (job, name, options)))
        self._tasks[job, name] = task, self._stamp(job, name)

    def stop(self, job: Job, name: str) -> None:
        if known := self._tasks.get((job, name)):
            self._worker(name).stop(known[0])

    def busy_with(self, job: Job) -> str:
        """The name of an answer that is under way for the job, if any is."""
        tasks = self._tasks.items()
        return next((name for (of, name), (task, _) in tasks if of == job and not task.outcome.done()), "")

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
        if (standing.is_stale or not standing.about) and not (standing.running or standing.mistakes):
            self.start(job, name, {})
            return self.standing(job, name)
        return standing

    def _worker(self, name: str) -> Worker:
        return self.slow if name in SEARCHES else self.quick

    @staticmethod
    def _stamp(job: Job, name: str) -> str:
        return job.stamp(with_contract=name != "plan")
