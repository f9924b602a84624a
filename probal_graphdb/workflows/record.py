"""`record`: add what a round of experiments showed, or take a round back."""

from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import get_args

from probal_graphdb.causal.graph import EssentialGraph
from probal_graphdb.design.doubt import usual_loss
from probal_graphdb.errors import InputError, require_one_of
from probal_graphdb.evidence.findings import Evidence, gather
from probal_graphdb.evidence.recording import record_round, undo_round
from probal_graphdb.evidence.screens import Criteria
from probal_graphdb.experiments import Silence
from probal_graphdb.formats.lab.gene_lists import GeneList
from probal_graphdb.formats.lab.results import read_results
from probal_graphdb.formats.options import ResultsOptions
from probal_graphdb.formats.paths import existing_files
from probal_graphdb.genes import GeneNames
from probal_graphdb.progress import stage
from probal_graphdb.results.rounds import Recorded, RoundChange
from probal_graphdb.workflows.steps.network import OpenNetwork, read
from probal_graphdb.workflows.steps.source import Source
from probal_graphdb.workflows.steps.writing import lossless_format, write


@dataclass(frozen=True)
class LabResults:
    given: object  # a path, a DataFrame or an AnnData
    options: ResultsOptions = field(default_factory=ResultsOptions)
    perturbed: GeneList = field(default_factory=lambda: GeneList(None, "--perturbed"))
    alpha: float = 0.05
    silence: Silence = "open"
    no_check: bool = False

    def __post_init__(self) -> None:
        require_one_of("silence", self.silence, get_args(Silence))
        if not (isinstance(self.alpha, Real) and 0 < self.alpha < 1):
            raise InputError(f"--alpha is {self.alpha!r}, but must lie between 0 and 1.")

    @property
    def inputs(self) -> list[object]:
        """All that may name a file."""
        return [self.given, self.options.aliases, *self.perturbed.items]


def record(
    source: Source, results: LabResults, strict: bool, dry_run: bool, output: str | None = None
) -> tuple[Recorded, OpenNetwork]:
    """What the round did, and the network after it."""
    if output is not None:
        lossless_format(output, has_rounds=True)
    options = replace(source.read_options, aliases=results.options.aliases)  # they name both
    with ExitStack() as locks:
        network = read(replace(source, read_options=options), None if dry_run else locks)
        with stage("Reading the results"):
            evidence = read_evidence(results, network.graph)
        with stage("Applying Meek's rules"):
            done, graph = record_round(network.name, network.graph, evidence, strict)
        after = OpenNetwork(
            network.name, graph, files=network.files + existing_files(results.inputs)
        )
        if output is not None and not dry_run:
            write(after, output)
            done = replace(done, file=output)
        if network.locked and graph is not network.graph and not dry_run:
            network.locked.update(graph, f"round {done.round}")
            done = replace(done, stored=True)
    if options.aliases is not None:
        own = network.warnings or graph.network.origin.notices
        done = replace(done, warnings=[*own, *done.warnings])
    return replace(done, dry_run=dry_run, doubt=usual_loss(graph)), after


def undo(source: Source, dry_run: bool) -> RoundChange:
    with ExitStack() as locks:
        network = read(source, None if dry_run else locks)
        undone, graph = undo_round(network.name, network.graph)
        if network.locked and not dry_run:
            network.locked.update(graph, f"the undoing of round {undone.round}")
    return replace(undone, dry_run=dry_run, stored=not dry_run)


def read_evidence(results: LabResults, graph: EssentialGraph) -> Evidence:
    names, options = GeneNames.of(graph.network), results.options
    perturbed = results.perturbed.mask(names)
    screen = read_results(results.given, options, names)
    criteria = Criteria(
        perturbed,
        perturbed_column=options.perturbed_column,
        control=tuple(options.control or ()),
        batch_column=options.batch_column,
        counts=None if options.counts is None else options.counts == "yes",
        log=options.log,
        alpha=results.alpha,
        silence=results.silence,
        no_check=results.no_check,
    )
    return gather(screen, graph, names, criteria)
