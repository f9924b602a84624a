"""The locale in which a JVM reads paths as Python does."""

import subprocess
import sys
from contextlib import suppress
from functools import cache


@cache
def java_locale() -> dict[str, str]:
    """Variables for a JVM's environment.

    Under LC_ALL=C, or a locale that is not installed, Python takes paths for UTF-8. Java takes
    them for ASCII, and then finds no folder that has an accent.
    """
    if sys.platform != "linux" or sys.getfilesystemencoding() != "utf-8":
        return {}
    installed = []
    with suppress(OSError, subprocess.SubprocessError):  # musl has no such command
        listed = subprocess.run(["locale", "-a"], capture_output=True, timeout=10).stdout
        installed = listed.decode(errors="replace").split()
    # Older systems, such as CentOS 7, have no C.UTF-8.
    usable = (name for name in ("C.utf8", "en_US.utf8") if name in installed)
    return {"LC_ALL": next(usable, "C.UTF-8")}
