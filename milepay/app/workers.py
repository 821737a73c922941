"""Processes that do the work, so that neither a long search nor a crash can stop the pages."""

import gc
import multiprocessing
import queue
import signal
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pkgutil import resolve_name
from typing import Any, NamedTuple

from milepay.instances.errors import InputError

STOP = "stop"
ENDED = "This was stopped before it had an answer."
DIED = (
    "The process that worked on this has ended, perhaps for lack of memory. "
    "Your files and earlier answers are safe. Try it again."
)


class Watch(NamedTuple):
    """What a function in a worker is given first: a way to ``show`` progress, and the order to ``stop``."""

    show: Callable[[str], None]
    stop: threading.Event


@dataclass(eq=False)
class Task:
    """A call of a ``function`` in ``milepay.app.work``. If it fails, ``outcome`` raises ``InputError``."""

    function: str
    arguments: tuple[Any, ...] = ()
    progress: str = ""
    began: float | None = None
    is_stopping: bool = False
    outcome: Future[Any] = field(default_factory=Future)

    @property
    def seconds(self) -> int:
        return 0 if self.began is None else int(time.monotonic() - self.began)

    @property
    def mistakes(self) -> tuple[str, ...]:
        error = self.outcome.exception() if self.outcome.done() else None
        return error.mistakes if isinstance(error, InputError) else ()


class Worker:
    """Does one task after another in a process, which is started anew if it dies."""

    def __init__(self) -> None:
        self.current: Task | None = None
        self._waiting: queue.SimpleQueue[Task | None] = queue.SimpleQueue()
        self._lock, self._is_closing = threading.Lock(), False
        self._start()
        self._thread = threading.Thread(target=self._hand_out, daemon=True)
        self._thread.start()

    def submit(self, task: Task) -> Task:
        task.outcome.set_running_or_notify_cancel()  # so that a browser that leaves does not cancel it
        self._waiting.put(task)
        return task

    def stop(self, task: Task) -> None:
        """Ask a task to end with the best that it has. If it was asked before, end it by force."""
        with self._lock, suppress(OSError):
            was_asked, task.is_stopping = task.is_stopping, True
            if task is self.current and was_asked:
                self._process.kill()
            elif task is self.current:
                self._pipe.send(STOP)
            elif not task.outcome.done():
                task.outcome.set_exception(InputError(ENDED))

    def close(self, patience: float) -> None:
        """Give the task in hand so many seconds to save its best."""
        self._is_closing = True
        self._waiting.put(None)
        if task := self.current:
            self.stop(task)
        try:
            self._thread.join(patience)
        finally:
            self._process.kill()
            self._process.join()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, other_end = context.Pipe()
        self._process = context.Process(target=_work, args=(other_end,))  # no daemon, as what-if has children
        self._process.start()
        other_end.close()

    def _hand_out(self) -> None:
        while (task := self._waiting.get()) and not self._is_closing:
            with self._lock:
                if task.outcome.done():
                    continue
                if not self._process.is_alive():
                    self._start()
                self.current, task.began = task, time.monotonic()
                with suppress(OSError):  # which shows again as the answer is awaited
                    self._pipe.send((task.function, task.arguments))
            kind, content = self._answer(task)
            with self._lock:
                self.current = None
                if kind == "result":
                    task.outcome.set_result(content)
                else:
                    task.outcome.set_exception(InputError(*content))

    def _answer(self, task: Task) -> tuple[str, Any]:
        try:
            while (message := self._pipe.recv())[0] == "progress":
                task.progress = message[1]
        except (EOFError, OSError):
            self._process.join()
            return "mistakes", [ENDED if task.is_stopping else DIED]
        return message


def _work(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server passes Ctrl-C on, as an order to stop
    gc.set_threshold(250_000)
    orders: queue.SimpleQueue[Any] = queue.SimpleQueue()
    lock = threading.Lock()

    def send(kind: str, content: Any) -> None:
        with lock, suppress(OSError):
            pipe.send((kind, content))

    threading.Thread(target=_listen, args=(pipe, orders), daemon=True).start()
    for function, arguments, stop in iter(orders.get, None):
        try:
            watch = Watch(lambda text: send("progress", text), stop)
            send("result", resolve_name(f"milepay.app.work.{function}")(watch, *arguments))
        except InputError as error:
            send("mistakes", error.mistakes)
        except Exception as error:
            traceback.print_exc()
            send("mistakes", [f"milepay met a fault of its own ({error!r}). Your files are safe."])


def _listen(pipe: Connection, orders: queue.SimpleQueue[Any]) -> None:
    """Pass the tasks on. If the server is gone, the one in hand saves its best, and the process ends."""
    stop = threading.Event()
    with suppress(EOFError, OSError):
        while True:
            if (message := pipe.recv()) == STOP:
                stop.set()
            else:
                orders.put((*message, stop := threading.Event()))
    stop.set()
    orders.put(None)
