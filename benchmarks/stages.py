"""Run one probal command, and print the seconds and peak megabytes of each stage as JSON.

    python benchmarks/stages.py plan network.tsv --budget 100

Memory is that of this process, beyond what its imports take. It is measured only on Linux.
"""

import json
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from importlib import import_module
from io import StringIO
from pathlib import Path

from harness import peak_megabytes

from probal_graphdb import cli
from probal_graphdb.cli import console


def peak_since_last_asked() -> float:
    peak = peak_megabytes(os.getpid())
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")
    return peak


class Stages:
    def __init__(self) -> None:
        self.measured: dict[str, list[float]] = {}
        self._depth, self._imports = 0, peak_since_last_asked()

    @contextmanager
    def __call__(self, description: str, total: int | None) -> Iterator[Callable[[int], None]]:
        """A stage within another counts towards the outer one."""
        outermost, self._depth = not self._depth, self._depth + 1
        if outermost:
            peak_since_last_asked()
        start = time.perf_counter()
        yield lambda steps: None
        self._depth -= 1
        if outermost:
            seconds, megabytes = self.measured.get(description, (0.0, 0.0))
            peak = max(megabytes, peak_since_last_asked() - self._imports)
            self.measured[description] = [seconds + time.perf_counter() - start, peak]


if __name__ == "__main__":
    for module in ("workflows.load", "workflows.plan", "workflows.record"):
        import_module(f"probal_graphdb.{module}")  # imports belong to no stage
    console.stage = stages = Stages()
    with redirect_stdout(StringIO()):
        try:
            cli.main()
        except SystemExit as end:
            if end.code:
                raise
    json.dump(stages.measured, sys.stdout)
