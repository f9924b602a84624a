"""FLOP (Wienöbst, Henckel and Weichwald 2025) learns the essential graph of a linear model.

It runs in a process of its own, which is this file: it never yields to Python, so it would
freeze the progress bar and ignore Ctrl-C.
"""

import io
import subprocess
import sys
import time

import numpy as np
from numpy.typing import NDArray


class LearnerError(Exception):
    pass


def default_restarts(genes: int) -> int:
    """Further searches help a little, so as many as take a few seconds."""
    return min(50, 200_000 // genes**2)


def search(
    values: NDArray[np.float64], penalty: float, restarts: int
) -> tuple[NDArray[np.int8], float]:
    """The matrix with 1 for row -> column and 2 for no direction, and the seconds it took."""
    sent = io.BytesIO()
    np.save(sent, np.ascontiguousarray(values))
    command = [sys.executable, "-P", __file__, str(penalty), str(restarts)]
    ran = subprocess.run(command, input=sent.getvalue(), capture_output=True)
    if ran.returncode:
        last_words = ran.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise LearnerError(last_words or f"it ended with status {ran.returncode}")
    answer = io.BytesIO(ran.stdout)
    return np.load(answer), float(np.load(answer))


def _serve(penalty: float, restarts: int) -> None:
    import flopsearch

    values = np.load(io.BytesIO(sys.stdin.buffer.read()))
    start = time.perf_counter()
    matrix = flopsearch.flop(values, penalty, restarts=restarts)
    seconds, answer = time.perf_counter() - start, io.BytesIO()
    np.save(answer, matrix.astype(np.int8))
    np.save(answer, seconds)
    sys.stdout.buffer.write(answer.getvalue())


if __name__ == "__main__":
    _serve(float(sys.argv[1]), int(sys.argv[2]))
