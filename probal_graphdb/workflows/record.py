"""`record`: add what a round of experiments showed, or take a round back."""

import math
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import get_args

from probal_graphdb.causal.graph import EssentialGraph
from probal_graphdb.design.doubt import usual_loss
from probal_graphdb.errors import InputError, require_one_of
from probal_graphdb.evidence.findings import Evidence, of_directions, of_responses
from probal_graphdb.evidence.recording import record_round, undo_round
from probal_graphdb.experiments import Silence
from probal_graphdb.formats.lab.gene_lists import GeneList
from probal_graphdb.formats.lab.results import read_results
from probal_graphdb.formats.options import ResultsOptions
from probal_graphdb.formats.paths import check_outputs, existing_files
from probal_graphdb.genes import GeneNames
from probal_graphdb.progress import stage
from probal_graphdb.results.rounds import Recorded, RoundChange
from probal_graphdb.screens.data import Criteria, Differential, Directions
from probal_graphdb.screens.differential import label_rows, read_differential
from probal_graphdb.screens.expression import in_the_networks_names, read_expression
from probal_graphdb.screens.labelling import label_samples
from probal_graphdb.workflows.steps.network import OpenNetwork, read
from probal_graphdb.workflows.steps.samples import design_options, given_sheet, write_sheet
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
    min_effect: float = 0.0

    def __post_init__(self) -> None:
        require_one_of("silence", self.silence, get_args(Silence))
        if not (isinstance(self.alpha, Real) and 0 < self.alpha < 1):
            raise InputError(f"--alpha is {self.alpha!r}, but must lie between 0 and 1.")
        if not (isinstance(self.min_effect, Real) and 0 <= self.min_effect < math.inf):
            raise InputError(f"--min-effect is {self.min_effect!r}, but must be 0 or more.")

    @property
    def inputs(self) -> list[object]:
        """All that may name a file."""
        return [self.given, self.options.aliases, self.options.samples, *self.perturbed.items]


def record(
    source: Source, results: LabResults, strict: bool, dry_run: bool, output: str | None = None
) -> tuple[Recorded, OpenNetwork]:
    """What the round did, and the network after it."""
    if output is not None:
        lossless_format(output, has_rounds=True)
    options = replace(source.read_options, aliases=results.options.aliases)  # they name both
    with ExitStack() as locks:
        network = read(replace(source, read_options=options), None if dry_run else locks)
        check_outputs({"--write-samples": results.options.write_samples}, network.files)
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
        of_network = network.warnings or graph.network.origin.notices
        done = replace(done, warnings=list(dict.fromkeys([*of_network, *done.warnings])))
    return replace(done, dry_run=dry_run, doubt=usual_loss(graph)), after


def undo(source: Source, dry_run: bool) -> RoundChange:
    with ExitStack() as locks:
        network = read(source, None if dry_run else locks)
        undone, graph = undo_round(network.name, network.graph)
        if network.locked and not dry_run:
            network.locked.update(graph, f"the undoing of round {undone.round}")
    return replace(undone, dry_run=dry_run, stored=not dry_run)


def read_evidence(results: LabResults, graph: EssentialGraph) -> Evidence:
    names = GeneNames.of(graph.network)
    options = results.options
    criteria = Criteria(
        results.perturbed.mask(names),
        design_options(options),
        counts=None if options.counts is None else options.counts == "yes",
        log=options.log,
        alpha=results.alpha,
        min_effect=float(results.min_effect),
        silence=results.silence,
        no_check=results.no_check,
    )
    sheet = given_sheet(options, results.inputs)
    screen = read_results(results.given, options, names)
    if isinstance(screen, Directions):
        if sheet is not None or options.write_samples is not None or results.min_effect:
            raise InputError(
                f"{screen.place}: is a list of directions, which has no samples and no effects. "
                "Leave out --samples, --write-samples and --min-effect."
            )
        return of_directions(screen, names, criteria)
    if isinstance(screen, Differential):
        labelling = label_rows(screen, names, criteria, sheet)
        write_sheet(labelling.sheet, options)
        tested = read_differential(screen, labelling, graph, names, criteria)
    else:
        screen, naming = in_the_networks_names(screen, names)
        labelling = label_samples(screen, names, criteria.design, sheet, needs="genes")
        write_sheet(labelling.sheet, options)
        tested = read_expression(
            data=screen,
            naming=naming,
            labelling=labelling,
            graph=graph,
            names=names,
            criteria=criteria,
        )
    return of_responses(screen.place, tested, graph, names, criteria)
