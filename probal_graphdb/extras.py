"""Libraries that only some commands need."""

import shlex
import sys
from importlib.util import find_spec

from probal_graphdb.errors import InputError


def require_learn_extra(module: str, purpose: str) -> None:
    if find_spec(module) is None:
        raise InputError(
            f"{purpose} needs {module}, which is optional. Install it with: "
            f'{shlex.quote(sys.executable)} -m pip install "probal-graphdb[learn]"'
        )
