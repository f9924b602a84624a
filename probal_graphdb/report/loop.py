"""What `learn` and `record` did, as short plain text."""

import shlex
from collections.abc import Mapping
from typing import Any

from probal_graphdb.phrases import counted, listing
from probal_graphdb.report.terminal import table

_FORMS = {
    "directions": "directions found",
    "differential": "differential expression",
    "expression": "expression data",
}


def learned_text(learned: Mapping[str, Any]) -> str:
    size = f"{counted(learned['samples'], 'sample')} of {counted(learned['genes'], 'gene')}"
    lines = [
        f"{'Read':<11}{learned['source']}: {size}",
        f"{'Edges':<11}{learned['edges']:,}, with {learned['undirected']:,} undirected",
        "",
    ]
    if learned["file"]:
        lines.append(f"Wrote {learned['file']}.")
    if learned["reused"]:
        lines.append(f"Already stored in Neo4j as {learned['network']}; --replace learns again.")
    elif learned["stored"]:
        lines.append(f"Stored in Neo4j as {learned['network']}.")
    return "\n".join(lines + _next_step(learned, learned["network"] or learned["file"]))


def recorded_text(done: Mapping[str, Any]) -> str:
    if done["already_recorded"]:
        return f"These results are round {done['round']} of {done['network']}. Nothing changed."
    facts = {
        "Read": f"{done['source']}, {_FORMS[done['form']]}",
        "Columns": ", ".join(f"{role}: {column}" for role, column in done["columns"].items()),
        "Perturbed": listing(done["perturbed"]),
        "Oriented": f"{done['direct']:,} directly, and {done['followed']:,} by Meek's rules",
        "Confirmed": done["confirmed"] and counted(done["confirmed"], "known direction"),
    }
    lines = [*(f"{label:<11}{fact}" for label, fact in facts.items() if fact), ""]
    if done["conflicts"]:
        rows = [[_arrow(c), c["experiment"] or "", c["reason"]] for c in done["conflicts"]]
        lines += [*table(["Left out", "Experiment", "Because"], rows, {0, 1, 2}, rest="--json"), ""]
    if done["dry_run"] and done["oriented"]:
        rows = [
            [_arrow(edge), edge["experiment"] or "", edge["basis"]] for edge in done["oriented"]
        ]
        lines += [*table(["Oriented", "Experiment", "Basis"], rows, {0, 1, 2}, rest="--json"), ""]
    lines.append(_change(done))
    if done["stored"]:
        lines.append(f"Stored as round {done['round']} of {done['network']}.")
        return "\n".join(lines + _next_step(done, done["network"]))
    why = "this is a dry run" if done["dry_run"] else "the results add nothing"
    return "\n".join([*lines, f"Nothing was stored, as {why}."])


def undone_text(undone: Mapping[str, Any]) -> str:
    verb = "Would take" if undone["dry_run"] else "Took"
    what = f"round {undone['round']} of {undone['network']}, from {undone['source']}"
    return f"{verb} back {what}.\n{_change(undone)}"


def _arrow(edge: Mapping[str, Any]) -> str:
    return f"{edge['source']} -> {edge['target']}"


def _change(done: Mapping[str, Any]) -> str:
    return f"Undirected edges: {done['undirected_before']:,} before, {done['undirected']:,} after."


def _next_step(done: Mapping[str, Any], network: str) -> list[str]:
    if not done["undirected"]:
        return ["Every edge has a direction."]
    return [f"Next: probal plan {shlex.quote(network)} --budget M"]
