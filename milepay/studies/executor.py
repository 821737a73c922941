"""Running jobs side by side: in processes on this machine, or on a Dask cluster."""

import threading
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from queue import Empty, SimpleQueue
from typing import Annotated, Self

from pydantic import Field, model_validator

from milepay.hybrid.solving import cores
from milepay.instances.data.record import Record
from milepay.instances.errors import InputError
from milepay.studies.cluster import ClusterPool
from milepay.studies.jobs import Job, Outcome
from milepay.studies.local import Deliver, LocalPool

POLL_SECONDS = 0.05


class Executor(Record):
    """Each job takes ``threads``. By default there are as many ``processes`` as the cores have room for."""

    processes: Annotated[int, Field(ge=1, le=1024)] | None = None
    threads: int = 1
    scheduler: str | None = None

    @model_validator(mode="after")
    def _refuse_local_settings_on_a_cluster(self) -> Self:
        if self.scheduler is not None and (self.processes or self.threads > 1):
            raise InputError(
                "on a cluster, each run takes one thread of a worker. Leave out processes and workers."
            )
        return self

    @property
    def at_once(self) -> int:
        """How many jobs run together; on a cluster, a guess."""
        return self.processes or max(1, cores() // self.threads)

    def outcomes(self, jobs: Sequence[Job], stop: threading.Event) -> Generator[Outcome, None, None]:
        """Yield each outcome as it comes. After a stop, those that had come are still yielded."""
        arrivals: SimpleQueue[Outcome | Exception] = SimpleQueue()
        if left := len(jobs):
            with closing(self._open_pool(jobs, arrivals.put)):
                while left and not stop.is_set():
                    with suppress(Empty):
                        arrival = arrivals.get(timeout=POLL_SECONDS)
                        if isinstance(arrival, Exception):
                            raise arrival
                        left -= 1
                        yield arrival
        while not arrivals.empty():
            if isinstance(arrival := arrivals.get(), Outcome):
                yield arrival

    def _open_pool(self, jobs: Sequence[Job], deliver: Deliver) -> LocalPool | ClusterPool:
        if self.scheduler is None:
            return LocalPool(jobs, deliver, self.at_once, self.threads)
        return ClusterPool(jobs, deliver, self.scheduler)
