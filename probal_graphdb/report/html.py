"""The report: one HTML file that needs nothing else. No name is ever read as markup."""

import math
from importlib.metadata import version
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from probal_graphdb.causal.components import Analysis
from probal_graphdb.causal.graph import EssentialGraph
from probal_graphdb.causal.tested import resting_on_silence, silence_warning
from probal_graphdb.phrases import counted, listing, number, quoted
from probal_graphdb.report import chart
from probal_graphdb.report.command import command_needs, repeating_command
from probal_graphdb.report.drawing import SHADES, Drawing, drawings
from probal_graphdb.report.rounds import shown_edges, shown_rounds
from probal_graphdb.results import Plan
from probal_graphdb.results.comparison import Comparison
from probal_graphdb.results.plans import doubts_arrows, expectation, outcome, starting_loss, verdict

_FOLDER = Path(__file__).with_name("page")
_MOST_CHOICES = 1_000
_MOST_OTHER_GENES = 30_000


def report_html(plan: Plan, analysis: Analysis, comparison: Comparison | None) -> str:
    """`comparison` is None where no edge is in doubt."""
    drawn = drawings(plan, analysis)
    return _page(
        plan.network,
        analysis.graph,
        plan=plan,
        choices=plan.choices[:_MOST_CHOICES],
        outcome=outcome(plan),
        verdict=verdict(plan),
        expectation=expectation(plan),
        before=starting_loss(plan),
        is_direct=plan.model == "direct",
        doubts_arrows=doubts_arrows(plan),
        comparison=comparison,
        chart=chart,
        axes=comparison and chart.Axes.around(comparison, math.ceil(starting_loss(plan))),
        drawings=drawn,
        shades=SHADES,
        shades_used={link.shade for drawing in drawn for link in drawing.links},
        command=repeating_command(plan, analysis.graph.network),
        command_needs=command_needs(plan),
        data=_for_the_script(plan, analysis, drawn),
    )


def rounds_html(name: str, graph: EssentialGraph) -> str:
    """Of a network that has no plan since its last round."""
    return _page(
        name,
        graph,
        plan=None,
        drawings=[],
        edges=int(graph.analysed.sum()),
        undirected=int(graph.undirected.sum()),
        warnings=silence_warning(resting_on_silence(graph), len(graph.rounds), quoted(name)),
    )


def _page(name: str, graph: EssentialGraph, **values: object) -> str:
    templates = Environment(
        loader=FileSystemLoader(_FOLDER),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"number": number, "counted": counted, "listing": listing}
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "default": vars}
    edges, total = shown_edges(graph) if graph.rounds else ([], 0)
    page = templates.get_template("report.html").render(
        name=name,
        rounds=graph.rounds,
        shown_rounds=shown_rounds(graph) if graph.rounds else [],
        shown_edges=edges,
        edges_with_evidence=total,
        version=version("probal-graphdb"),
        shipped=lambda file: Markup((_FOLDER / file).read_text(encoding="utf-8")),
        **values,
    )
    return page.encode(errors="replace").decode()  # a path may hold bytes that are no text


def _for_the_script(plan: Plan, analysis: Analysis, drawn: list[Drawing]) -> dict[str, Any]:
    graph, network = analysis.graph, analysis.graph.network
    ends = {*network.source[graph.undirected].tolist(), *network.target[graph.undirected].tolist()}
    directed = [name for gene, name in enumerate(network.genes) if gene not in ends]
    nodes = [node for drawing in drawn for node in drawing.nodes]
    names = {name for node in nodes for name in node.genes}
    only = plan.options["only"]
    barred = {*plan.options["exclude"], *(() if only is None else names.difference(only))}
    return {
        "method": plan.method,
        "verb": "tests" if plan.model == "direct" else "orients",
        "doubtsArrows": doubts_arrows(plan),
        "exact": plan.exact,
        "choices": plan.choices[:_MOST_CHOICES],
        "required": plan.options["require"],
        "barred": sorted(barred & names),
        "fullyDirected": directed[:_MOST_OTHER_GENES],
        "allNamed": len(names) == len(ends) and len(directed) <= _MOST_OTHER_GENES,
        "drawings": drawn,
        "shades": [shade._asdict() for shade in SHADES],
    }
