"""Running tasks on several cores with the outcome that they have on one."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

from discovery.worker import Worker

T = TypeVar("T")

# A task is made once the task this many places before it has been taken in, however many cores
# there are. It therefore always sees the same archive. More jobs than this would stand idle.
LAG = 12


class Pool:
    """Threads with a worker each; the kernels release the GIL."""

    def __init__(self, new_worker: Callable[[], Worker], jobs: int) -> None:
        self._new_worker, self._jobs = new_worker, min(jobs, LAG)
        self._idle: list[Worker] = []
        self._lock = threading.Lock()

    def run(self, tasks: Iterable[Callable[[Worker], T]]) -> Iterator[T]:
        """Yield the tasks' results in order, drawing each task LAG places ahead of its result."""
        waiting: deque[Callable[[], T]] = deque()
        executor = ThreadPoolExecutor(self._jobs)
        try:
            for task in tasks:
                job = partial(self._do, task)
                waiting.append(job if self._jobs == 1 else executor.submit(job).result)
                if len(waiting) == LAG:
                    yield waiting.popleft()()
            while waiting:
                yield waiting.popleft()()
        finally:
            executor.shutdown(cancel_futures=True)

    def _do(self, task: Callable[[Worker], T]) -> T:
        with self._lock:
            worker = self._idle.pop() if self._idle else self._new_worker()
        result = task(worker)
        self._idle.append(worker)
        return result
