"""FLOP (Wienöbst, Henckel and Weichwald 2025) learns the essential graph of a linear model.

It runs in a process of its own, which is this file: it never yields to Python, so it would
freeze the progress bar and ignore Ctrl-C.
"""

import pickle
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from subprocess import PIPE

import numpy as np
from numpy.typing import NDArray


class LearnerError(Exception):
    pass


def default_restarts(genes: int) -> int:
    """Further searches help a little, so as many as take a few seconds."""
    return min(50, 200_000 // genes**2)


class Search:
    def __init__(self, process: "subprocess.Popen[bytes]") -> None:
        self._process = process
        self.seconds: float | None = None  # that the learner itself took, once it has ended

    def begin(self, values: NDArray[np.float64], penalty: float, restarts: int) -> None:
        """Hand over the samples by genes, and return at once."""
        assert self._process.stdin
        with suppress(BrokenPipeError):  # `result` says why it has ended
            pickle.dump((np.ascontiguousarray(values), penalty, restarts), self._process.stdin)
            self._process.stdin.flush()

    def result(self) -> NDArray[np.int8]:
        """Wait for the matrix, which has 1 for row -> column and 2 for no direction."""
        output, errors = self._process.communicate()
        if status := self._process.returncode:
            last_words = errors.decode(errors="replace").strip().rpartition("\n")[2]
            raise LearnerError(last_words or f"it ended with status {status}")
        matrix, self.seconds = pickle.loads(output)
        return np.asarray(matrix)


@contextmanager
def waiting_learner() -> Iterator[Search]:
    """Start the learner's process, and end it on leaving."""
    command = [sys.executable, "-P", __file__]
    with subprocess.Popen(command, stdin=PIPE, stdout=PIPE, stderr=PIPE) as process:
        try:
            yield Search(process)
        finally:
            process.kill()
            process.wait()


def _serve() -> None:
    import flopsearch

    values, penalty, restarts = pickle.load(sys.stdin.buffer)
    start = time.perf_counter()
    matrix = flopsearch.flop(values, penalty, restarts=restarts)
    seconds = time.perf_counter() - start
    pickle.dump((matrix.astype(np.int8), seconds), sys.stdout.buffer)


if __name__ == "__main__":
    _serve()
