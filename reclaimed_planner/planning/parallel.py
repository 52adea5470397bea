"""Running kernels on every core."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


def map_on_all_cores(work: Callable[[_Task], _Result], tasks: Iterable[_Task]) -> list[_Result]:
    """Results keep the tasks' order, so the number of cores never changes an answer."""
    pool = ThreadPoolExecutor(os.cpu_count())
    try:
        return list(pool.map(work, tasks))
    finally:
        pool.shutdown(cancel_futures=True)
