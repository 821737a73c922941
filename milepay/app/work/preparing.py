"""What is done in the background, before it is needed."""

from contextlib import suppress
from importlib import import_module

from milepay.app.jobs import Job
from milepay.app.workers import Watch
from milepay.instances.errors import InputError

MOST_SECONDS = 600


def load_libraries(watch: Watch) -> None:
    for module in ("answers", "cash"):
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
        compile_once(compile_project(project), Budget(MOST_SECONDS))
