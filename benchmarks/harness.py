"""Run commands as a user does, each a process of its own, against a scratch Neo4j."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any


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
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        command = [sys.executable, *map(str, arguments)]
        process = subprocess.Popen(command, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, status
        output.seek(0)
        errors.seek(0)
        if status:
            sys.exit(f"{' '.join(command)} failed:\n{errors.read()}")
        unit = 2**20 if sys.platform == "darwin" else 2**10
        return Run(seconds, usage.ru_maxrss / unit, output.read())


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
