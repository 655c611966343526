"""Work on nodes in chunks, on all threads."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numba

Result = TypeVar("Result")

Progress = Callable[[int, int], None]
"""Called with the amount of work done so far, and the total."""


def map_chunks(
    work: Callable[[slice], Result], nodes: int, largest: int, progress: Progress | None = None
) -> list[Result]:
    """Call `work` on consecutive slices of at most `largest` nodes, and give the results in order.

    Threads follow numba's setting (NUMBA_NUM_THREADS). The calling thread only waits, so Ctrl-C reaches it at once.
    """
    threads = numba.get_num_threads()
    size = min(max(largest, 1), max(64, -(-nodes // (4 * threads))))
    chunks = [slice(start, min(start + size, nodes)) for start in range(0, nodes, size)]
    pool = ThreadPoolExecutor(threads)
    try:
        results = []
        outcomes = pool.map(work, chunks) if len(chunks) > 1 else map(work, chunks)
        for chunk, result in zip(chunks, outcomes, strict=True):
            results.append(result)
            if progress:
                progress(chunk.stop, nodes)
        return results
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
