"""What `record` answers."""

from dataclasses import dataclass, field

from probal_graphdb.experiments import Check, DesignRow, EdgeTest
from probal_graphdb.phrases import counted
from probal_graphdb.results.base import Result


@dataclass(frozen=True)
class OrientedEdge:
    source: str
    target: str
    basis: str  # observation, experiment or inference
    experiment: str | None  # the perturbed gene that showed it
    effect: float | None  # on the other gene, where that was measured
    p: float | None  # adjusted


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
    overruled: list[OrientedEdge] = field(repr=False)  # as they now point
    withdrawn: list[OrientedEdge] = field(repr=False)  # as they pointed
    undirected_before: int
    undirected: int
    dry_run: bool
    stored: bool


@dataclass(frozen=True)
class Recorded(RoundChange):
    form: str
    columns: dict[str, str] = field(repr=False)
    method: str | None = field(repr=False)  # how expression data were tested
    controls: list[str] = field(repr=False)  # labels, as are the next
    passed_over: list[str] = field(repr=False)
    unmoved: list[str] = field(repr=False)  # perturbed genes that did not move themselves
    check: Check = field(repr=False)
    believed: bool
    response_rate: float | None
    already_recorded: bool
    confirmed: int
    mutual: list[OrientedEdge] = field(repr=False)
    conflicts: list[ConflictingResult] = field(repr=False)
    tested: list[EdgeTest] = field(repr=False)
    file: str | None  # to which the network was written
    warnings: list[str]
    doubt: float  # the loss that the next plan starts from, under its default model
    design: list[DesignRow] = field(repr=False)
    detectable_effect: float | None  # that a typical test would find four times in five
    outside_the_count: int  # of the oriented edges: those set aside, and so never undirected


def round_outcome(done: Recorded) -> str:
    """What the round gave, in one sentence."""
    if done.already_recorded:
        return f"These results are round {done.round} of {done.network}, so nothing changed."
    if not done.believed:
        return "The screen failed its check, so it orients no edge."
    gains = f"orient {counted(done.direct, 'edge')}" if done.direct else "orient no new edge"
    if done.followed:
        verb = "follows" if done.followed == 1 else "follow"
        gains += f", and {done.followed:,} more {verb} by Meek's rules"
    sentences = [f"The results {gains}."]
    if done.outside_the_count:
        sentences.append(
            f"Of those, {done.outside_the_count:,} had been set aside, and not counted."
        )
    if done.overruled:
        sentences.append(f"They overrule {counted(len(done.overruled), 'arrow')}.")
    if done.withdrawn:
        sentences.append(f"They withdraw {counted(len(done.withdrawn), 'arrow')}.")
    if done.mutual:
        sentences.append(f"They show feedback on {counted(len(done.mutual), 'edge')}.")
    if done.undirected == done.undirected_before:
        return " ".join([*sentences, f"The undirected edges stay at {done.undirected:,}."])
    change = f"The undirected edges go from {done.undirected_before:,} to {done.undirected:,}."
    return " ".join([*sentences, change])
