"""What is done in the background, before it is needed."""

from contextlib import suppress
from importlib import import_module
from threading import Thread

from milepay.app.jobs import Job
from milepay.app.workers import Watch
from milepay.instances.errors import InputError

MOST_SECONDS = 600


def load(watch: Watch, module: str) -> None:
    import_module(f"{__package__}.{module}")


def compile_kernels(watch: Watch, job: Job | None = None) -> None:
    """Those that every project needs, or else those for a job's plan under monthly valuations."""
    watch.show("Getting the solver ready. The first time, this takes a minute or two")
    import milepay
    from milepay.hybrid.compiling import compile_once
    from milepay.instances.compiled.problem import compile_project
    from milepay.runtime.budget import Budget

    if job is None:
        milepay.advise(milepay.example("depot"), time_limit=0.5, stop=watch.stop)
        return
    with suppress(InputError):
        project = milepay.read(job.plan, **job.version.how)
        if not project.price:
            stage = {"id": "all", "activities": [project.activities[0].id], "payment": 1}
            terms = {"payment_model": "valuation", "interval": None if project.calendar else 1}
            project = project.replace(milestones=[stage], terms=terms)
        budget = Budget(MOST_SECONDS)

        def pass_on_stop() -> None:  # or the compiler's processes would outlive the app
            if watch.stop.wait(MOST_SECONDS):
                budget.stop()

        Thread(target=pass_on_stop, daemon=True).start()
        compile_once(compile_project(project), budget)
