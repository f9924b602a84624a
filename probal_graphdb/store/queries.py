"""The Cypher files."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
# A wheel has the folder inside the package; a checkout has it beside the package.
FOLDER = _PACKAGE / "cypher" if (_PACKAGE / "cypher").is_dir() else _PACKAGE.parent / "cypher"


@cache
def query(name: str) -> str:
    """The text of a query, such as "load/genes"."""
    return (FOLDER / f"{name}.cypher").read_text(encoding="utf-8")
