"""The hybrid."""

from milepay.instances.run import Run


def auto(run: Run) -> None:
    run.offer(run.problem.early_starts)


exact = search = auto
