"""Run commands as a user does, each a process of its own, against a scratch Neo4j."""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# A child's peak memory starts at its parent's, so the parent must be a small one.
_METER = """
import resource, subprocess, sys, time
start = time.perf_counter()
status = subprocess.call(sys.argv[1:])
seconds, usage = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
print(seconds, usage.ru_maxrss, file=sys.stderr)
sys.exit(status)
"""


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float  # the peak of resident memory
    output: str

    @property
    def json(self) -> Any:
        return json.loads(self.output)


def python(*arguments: object) -> Run:
    """Run Python to its end. A failure ends the benchmark."""
    command = [sys.executable, *map(str, arguments)]
    ran = subprocess.run([sys.executable, "-c", _METER, *command], capture_output=True, text=True)
    if ran.returncode:
        sys.exit(f"{' '.join(command)} failed:\n{ran.stderr}")
    seconds, peak = map(float, ran.stderr.split()[-2:])
    return Run(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), ran.stdout)


def probal(*arguments: object) -> Run:
    return python("-m", "probal_graphdb", *arguments)


def peak_megabytes(pid: int) -> float:
    """The peak of a running process's resident memory. Only Linux tells it; elsewhere 0."""
    with suppress(OSError):
        return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) / 1024
    return 0.0


def median(runs: Sequence[Run]) -> Run:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


@contextmanager
def scratch() -> Iterator[Path]:
    """A folder that is also the home of the local server, so that no user's data is touched."""
    with tempfile.TemporaryDirectory() as folder:
        for variable in [name for name in os.environ if name.startswith("NEO4J_")]:
            del os.environ[variable]
        os.environ["PROBAL_HOME"] = folder
        try:
            yield Path(folder)
        finally:
            probal("db", "stop")


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)
