"""Running tasks on several cores with the outcome that they have on one."""

import ctypes
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T")
Worker = TypeVar("Worker")

# A task is made once the task this many places before it has been taken in, however many cores
# there are. It therefore always sees the same archive. More jobs than this would stand idle.
LAG = 12


def meanwhile(job: Callable[[], T], jobs: int) -> Callable[[], T]:
    """Begin the job in a thread, and return what waits for its result. With one job, that does it.

    Unlike an executor's thread, this one does not hold up the exit after an error or a Ctrl-C.
    """
    if jobs == 1:
        return job
    future: Future[T] = Future()

    def work() -> None:
        try:
            future.set_result(job())
        except BaseException as error:
            future.set_exception(error)

    def result() -> T:
        thread.join()
        return future.result()

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return result


@dataclass
class _Drawn(Generic[Worker, T]):
    task: Callable[[Worker], T]
    future: Future[T]


class Pool(Generic[Worker]):
    """Threads with a worker each; the kernels release the GIL."""

    def __init__(self, new_worker: Callable[[], Worker], jobs: int) -> None:
        # The caller counts as one of the jobs, or it would take turns with them on their cores.
        # But it draws no task while it works, so with many jobs the others would run out.
        self._caller_works = 2 * jobs <= LAG
        self._new_worker, self._threads = new_worker, min(jobs, LAG) - self._caller_works
        self._idle: list[Worker] = []
        self._lock = threading.Lock()

    def run(self, tasks: Iterable[Callable[[Worker], T]]) -> Iterator[T]:
        """Yield the tasks' results in order, drawing each task LAG places ahead of its result."""
        waiting: list[_Drawn[Worker, T]] = []
        executor = ThreadPoolExecutor(max(self._threads, 1))
        try:
            for task in tasks:
                future = executor.submit(self._do, task) if self._threads else Future()
                waiting.append(_Drawn(task, future))
                if len(waiting) == LAG:
                    yield self._take_first(waiting)
            while waiting:
                yield self._take_first(waiting)
        finally:
            # After an error, nobody wants the results of the tasks that still run.
            executor.shutdown(wait=not waiting, cancel_futures=True)

    def dismiss(self) -> None:
        """Let go of the workers, each of which has a copy of the log's tree."""
        self._idle.clear()
        # The GNU allocator keeps what a thread has freed for that thread, unless it is asked.
        if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
            trim(0)

    def _take_first(self, waiting: list[_Drawn[Worker, T]]) -> T:
        """The first task's result. Until it is there, do the tasks that no thread has begun."""
        for drawn in waiting:
            if self._caller_works and not waiting[0].future.done() and drawn.future.cancel():
                drawn.future = Future()
                drawn.future.set_result(self._do(drawn.task))
        result = waiting[0].future.result()
        del waiting[0]
        return result

    def _do(self, task: Callable[[Worker], T]) -> T:
        with self._lock:
            worker = self._idle.pop() if self._idle else self._new_worker()
        result = task(worker)
        self._idle.append(worker)
        return result
