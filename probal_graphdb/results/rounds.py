"""What `record` answers."""

from dataclasses import dataclass, field

from probal_graphdb.phrases import counted
from probal_graphdb.results.base import Result


@dataclass(frozen=True)
class OrientedEdge:
    source: str
    target: str
    basis: str  # experiment or inference
    experiment: str | None  # the perturbed gene that showed it


@dataclass(frozen=True)
class ConflictingResult:
    source: str
    target: str
    experiment: str | None
    cause: str
    reason: str


@dataclass(frozen=True)
class RoundChange(Result):
    """What a round changes, when it is recorded or taken back."""

    network: str
    source: str
    round: int | None  # none if the results add nothing
    perturbed: list[str] = field(repr=False)
    direct: int
    followed: int
    oriented: list[OrientedEdge] = field(repr=False)
    undirected_before: int
    undirected: int
    dry_run: bool
    stored: bool


@dataclass(frozen=True)
class Recorded(RoundChange):
    form: str
    columns: dict[str, str] = field(repr=False)
    already_recorded: bool
    confirmed: int
    conflicts: list[ConflictingResult] = field(repr=False)
    file: str | None  # to which the network was written
    warnings: list[str]


def round_outcome(done: Recorded) -> str:
    """What the round gave, in one sentence."""
    if done.already_recorded:
        return f"These results are round {done.round} of {done.network}, so nothing changed."
    return (
        f"The results orient {counted(done.direct, 'edge')}, and {done.followed:,} more follow by "
        f"Meek's rules. The undirected edges go from {done.undirected_before:,} to "
        f"{done.undirected:,}."
    )
