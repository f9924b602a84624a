"""What `plan`, `score` and `curve` answer."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

from probal_graphdb.errors import InputError
from probal_graphdb.network import FilePath, Floats, Ints
from probal_graphdb.phrases import counted, number
from probal_graphdb.results.base import Result, notebook_html

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class ComponentPlan:
    number: int  # from 1, the largest first
    size: int
    edges: int
    cyst_sizes: list[int]
    genes: list[str]
    loss: float


@dataclass(frozen=True)
class Choice:
    """Why one gene is in the plan."""

    rank: int
    gene: str
    component: int | None  # none for a gene that has no undirected edge
    orients: float  # the edges that it is expected to add to those of the genes ranked above it
    alternatives: list[str]  # any one of them could take its place at no loss


@dataclass(frozen=True)
class ProbalResult:
    """The paper's algorithm at the same budget. It counts a whole cyst as one experiment."""

    experiments: int
    genes: list[str]
    loss: float
    exact: bool


@dataclass(frozen=True, eq=False)
class EdgeChances:
    """The undirected edges, in the network's order."""

    names: tuple[str, ...]
    source: Ints
    target: Ints
    p_oriented: Floats


@dataclass(frozen=True)
class Plan(Result):
    """The genes to perturb, and what they achieve. See docs/reference.md for each field."""

    network: str
    method: str
    objective: str
    budget: int
    genes: list[str]
    edges: int
    undirected: int
    loss: float
    exact: bool
    standard_error: float | None
    lower_bound: float | None
    proven_optimal: bool
    realised_loss: int | None
    experiments: int
    choices: list[Choice] = field(repr=False)
    components: list[ComponentPlan] = field(repr=False)
    probal: ProbalResult | None = field(repr=False)
    options: dict[str, Any] = field(repr=False)
    input: dict[str, Any] = field(repr=False)
    stored: bool
    warnings: list[str]
    _chances: EdgeChances = field(repr=False, compare=False)
    # From the workflow, which has the analysed network that a report draws.
    _report: "Callable[[Plan, FilePath], None] | None" = field(
        default=None, repr=False, compare=False
    )

    def to_frame(self) -> "pd.DataFrame":
        """One row for each gene to perturb, most useful first."""
        import pandas as pd

        rows = [
            vars(choice) | {"alternatives": "; ".join(choice.alternatives)}
            for choice in self.choices
        ]
        frame = pd.DataFrame(rows, columns=[column.name for column in fields(Choice)])
        return frame.astype({"rank": "int64", "component": "Int64", "orients": "float64"})

    def to_edge_frame(self) -> "pd.DataFrame":
        """One row for each undirected edge, with its probability of being oriented."""
        import pandas as pd

        chances = self._chances
        names = pd.Index(chances.names)
        ends = {"source": names[chances.source], "target": names[chances.target]}
        return pd.DataFrame(ends | {"p_oriented": chances.p_oriented})

    def write_report(self, path: FilePath) -> None:
        """Write the plan as one HTML page, as `--report` does."""
        if self._report is None or self.method == "score":
            raise InputError("Only the result of plan() has a report. Plan with require=GENES.")
        self._report(self, path)

    def _repr_html_(self) -> str:
        headline = f"{self.network}: {outcome(self)} {verdict(self)}"
        return notebook_html(headline, self.to_frame(), self.warnings)


@dataclass(frozen=True)
class CurvePoint:
    budget: int
    loss: float
    oriented: float  # the share of the undirected edges
    lower_bound: float
    exact: bool
    proven_optimal: bool
    genes: list[str]


@dataclass(frozen=True)
class Curve(Result):
    """The least loss at each budget."""

    network: str
    objective: str
    edges: int
    undirected: int
    points: list[CurvePoint] = field(repr=False)
    reach: float | None
    budget: int | None  # the smallest that orients the share `reach`; none if none does
    warnings: list[str]

    def to_frame(self) -> "pd.DataFrame":
        """One row for each budget."""
        import pandas as pd

        return pd.DataFrame([vars(at) | {"genes": "; ".join(at.genes)} for at in self.points])

    def _repr_html_(self) -> str:
        headline = f"{self.network}: {self.objective} loss by budget."
        return notebook_html(headline, self.to_frame(), self.warnings)


def plan_from_dict(document: Mapping[str, Any], chances: EdgeChances) -> Plan:
    """The inverse of `Plan.to_dict`."""
    nested = {
        "choices": [Choice(**choice) for choice in document["choices"]],
        "components": [ComponentPlan(**part) for part in document["components"]],
        "probal": document["probal"] and ProbalResult(**document["probal"]),
    }
    return Plan(**{**document, **nested}, _chances=chances)


def outcome(plan: Plan) -> str:
    """What the plan buys, in one sentence."""
    if not plan.undirected:
        return "Every edge has a direction already, so no experiment is needed."
    loss = number(plan.loss) if plan.exact else f"an estimated {number(plan.loss)}"
    if plan.standard_error is not None:
        loss += f" (standard error {plan.standard_error:.2g})"
    how = "on average" if plan.objective == "average" else "in the worst case"
    return (
        f"Perturbing {counted(len(plan.genes), 'gene')} takes the undirected edges from "
        f"{plan.undirected:,} to {loss} {how} ({1 - plan.loss / plan.undirected:.1%} oriented)."
    )


def verdict(plan: Plan) -> str:
    """Whether another plan could do better, in one sentence; nothing where none was sought."""
    if plan.lower_bound is None:
        return ""
    within = f"no choice of up to {counted(plan.budget, 'gene')}"
    if any(plan.options[limit] for limit in ("exclude", "require")) or plan.options["only"]:
        within += " that keeps to your lists"
    if plan.proven_optimal:
        return f"Proven optimal: {within} does better."
    if not plan.lower_bound:
        return "Best found, not proven optimal: the only lower bound known is 0."
    gap = max(0.0, plan.loss - plan.lower_bound)
    share = f" ({gap / plan.loss:.2%} of the loss)" if plan.loss else ""
    return (
        f"Best found, with a gap of {number(gap)} edges{share}: "
        f"{within} leaves fewer than {number(plan.lower_bound)}."
    )
