"""How much memory the local server gets, of what this process may use."""

import os
import re
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

from probal_graphdb.errors import UnavailableError

_CGROUPS, _OWN_CGROUPS = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")


def heap_megabytes() -> int:
    """PROBAL_HEAP, or a quarter of the memory within 2 to 4 GB. The JVM takes it only as needed."""
    asked = os.environ.get("PROBAL_HEAP", "").strip()
    if not asked:
        memory = usable_megabytes()
        return min(max(memory // 4, 2048), 4096, memory // 2)
    size = re.fullmatch(r"([1-9][0-9]*)([mg])b?", asked.lower())
    if size is None:
        raise UnavailableError(f"PROBAL_HEAP is {asked!r}, but must be a size like 8g or 1500m.")
    return int(size[1]) * (1024 if size[2] == "g" else 1)


def page_cache_megabytes() -> int:
    return min(512, usable_megabytes() // 8)


def usable_megabytes() -> int:
    """The machine's memory, or less in a container or a cluster's job."""
    limits = [psutil.virtual_memory().total]
    for file in _limit_files():
        with suppress(OSError, ValueError):  # there is no such file, or it says "max"
            limits.append(int(file.read_text()))
    return min(limits) // 2**20


def _limit_files() -> list[Path]:
    """Of this process's cgroup and all above it, in either version: any of them can set a limit."""
    try:
        lines = _OWN_CGROUPS.read_text().splitlines()
    except OSError:
        return []
    files = []
    for _, controllers, path in (line.split(":", 2) for line in lines):
        own = PurePosixPath(path.lstrip("/"))
        for group in (own, *own.parents):
            if not controllers:
                files.append(_CGROUPS / group / "memory.max")
            elif "memory" in controllers.split(","):
                files.append(_CGROUPS / "memory" / group / "memory.limit_in_bytes")
    return files
