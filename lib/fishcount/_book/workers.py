"""Runs jobs side by side, each in a fresh process that has already imported what pages use."""

import atexit
import multiprocessing
import os
import sys
import threading
import traceback
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from multiprocessing.connection import wait
from typing import Any, TypeVar

T = TypeVar("T")

_MOST_WORKERS = 4
_SECONDS_TO_EXIT = 5
# Windows cannot fork, and the system libraries of macOS do not survive it.
_CAN_FORK = sys.platform not in ("win32", "darwin")


class WorkerDiedError(OSError):
    """The process ended without a result."""


def cores() -> int:
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(allowed or 1, _MOST_WORKERS)


class Workers:
    """Jobs begin in the order of submission. For a lone job, importing ahead gains nothing."""

    def __init__(self, *, import_ahead: bool = True) -> None:
        self._context: Any = multiprocessing.get_context("spawn")
        if _CAN_FORK and import_ahead:
            from multiprocessing import forkserver

            self._context = multiprocessing.get_context("forkserver")
            forkserver.set_forkserver_preload(["fishcount._book.imported_ahead"])
            forkserver.ensure_running()  # it imports while the caller prepares the jobs
        self._waiting: deque[tuple[Future[Any], Callable[..., Any], tuple[Any, ...]]] = deque()
        self._running: set[Any] = set()
        self._busy = 0
        self._lock = threading.Lock()
        # Starting one process polls all the others, so no two threads may start or join at once.
        self._process_lock = threading.Lock()
        self._is_closed = False
        atexit.register(self.close)

    def submit(self, work: Callable[..., T], *arguments: Any) -> Future[T]:
        future: Future[T] = Future()
        with self._lock:
            self._waiting.append((future, work, arguments))
            if self._busy < cores():
                self._busy += 1
                threading.Thread(target=self._serve, daemon=True).start()
        return future

    def close(self) -> None:
        """After a failure, nobody should wait for the other pages."""
        atexit.unregister(self.close)
        with self._lock:
            while self._waiting:
                self._waiting.pop()[0].cancel()
        with self._process_lock:
            self._is_closed = True
            for process in self._running:
                process.kill()

    def _serve(self) -> None:
        while True:
            with self._lock:
                if not self._waiting:
                    self._busy -= 1
                    return
                future, work, arguments = self._waiting.popleft()
            try:
                future.set_result(self._run(work, arguments))
            except Exception as error:
                future.set_exception(error)

    def _run(self, work: Callable[..., T], arguments: tuple[Any, ...]) -> T:
        ours, theirs = self._context.Pipe(duplex=False)
        job = (theirs, dict(os.environ), work, arguments)
        process = self._context.Process(target=_do, args=job)
        with ours:
            with theirs, self._process_lock:
                if self._is_closed:
                    raise WorkerDiedError("the job was given up")
                process.start()
                self._running.add(process)
            try:
                # Not recv() alone: a child of the job may hold the pipe open after a crash.
                while not ours.poll(1) and self._is_alive(process):
                    pass
                answer = ours.recv() if ours.poll() else None
                wait([process.sentinel], _SECONDS_TO_EXIT)
            except (EOFError, OSError):
                answer = None
            finally:
                with self._process_lock:
                    process.kill()  # a thread that the page left would keep it alive
                    process.join()
                    self._running.remove(process)
        if answer is None:
            raise WorkerDiedError(f"a page's process died with the status {process.exitcode}")
        result, error = answer
        if error:
            raise error
        return result

    def _is_alive(self, process: Any) -> bool:
        with self._process_lock:
            return process.is_alive()


def _do(
    pipe: Any, environment: dict[str, str], work: Callable[..., Any], arguments: tuple[Any, ...]
) -> None:
    import signal

    import numpy as np
    from threadpoolctl import threadpool_limits

    signal.signal(signal.SIGINT, signal.SIG_DFL)  # or IPython takes Ctrl+C for a cell's error
    # The worker has the server's way of starting processes, its environment and its random state.
    multiprocessing.set_start_method(None, force=True)
    os.environ.clear()
    os.environ.update(environment)
    np.random.seed()  # noqa: NPY002
    threadpool_limits(1)
    try:
        pipe.send((work(*arguments), None))
    except Exception as error:
        error.add_note(traceback.format_exc())
        pipe.send((None, error))
