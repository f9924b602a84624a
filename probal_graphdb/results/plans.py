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

_ASSUMPTIONS = {
    "essential": "if the network is right and a perturbation orients all of its gene's edges",
    "direct": "if a perturbation tests its gene's own edges and no others",
}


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
    edges_used: int | None = None  # of the undirected ones


@dataclass(frozen=True)
class Forecast:
    """What a screen should orient if only this share of true targets respond."""

    response_rate: float
    oriented: float
    standard_error: float  # 0 unless it is from simulated screens
    basis: str  # of the rate: given, measured or assumed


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
    # The defaults are for the plans of stored format 1.
    model: str = "essential"
    doubt: float | None = None  # the loss with no gene perturbed
    loss_outside: float = field(default=0, repr=False)  # on arrows that lie in no component
    tested: int | None = None
    forecast: list[Forecast] = field(default_factory=list)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"forecast": []} | state)  # a pickle may be from before forecasts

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
        headline = f"{self.network}: {outcome(self)} {verdict(self)} {expectation(self)}"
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
    model: str = "essential"
    doubt: float | None = None  # the loss with no gene perturbed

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
        "forecast": [Forecast(**each) for each in document.get("forecast", [])],
    }
    return Plan(**{**document, **nested}, _chances=chances)


def starting_loss(plan: Plan) -> float:
    return plan.undirected if plan.doubt is None else plan.doubt


def doubts_arrows(result: Plan | Curve) -> bool:
    """Whether the loss is more than a count of undirected edges."""
    return result.doubt is not None and result.doubt > result.undirected


def outcome(plan: Plan) -> str:
    """What the plan buys if all goes as its model assumes."""
    if not (before := starting_loss(plan)):
        if not plan.edges:
            return "The network has no edge between two genes, so there is nothing to plan on."
        return "Every edge has a direction already, so no experiment is needed."
    genes, share = counted(len(plan.genes), "gene"), f"{1 - plan.loss / before:.1%}"
    change = f"from {number(before)} to {number(plan.loss)}"
    if doubts_arrows(plan):
        return (
            f"Perturbing {genes} takes the summed doubt of the untested edges {change} ({share} "
            "less). An arrow that no experiment has shown may be wrong, so the plan tests arrows "
            "too, each by its doubt."
        )
    if plan.model == "direct":
        return f"Perturbing {genes} takes the untested edges {change} ({share} tested)."
    loss = number(plan.loss) if plan.exact else f"an estimated {number(plan.loss)}"
    if plan.standard_error is not None:
        loss += f" (standard error {plan.standard_error:.2g})"
    how = "on average" if plan.objective == "average" else "in the worst case"
    return (
        f"Perturbing {genes} takes the undirected edges from {plan.undirected:,} to {loss} {how} "
        f"({share} oriented)."
    )


def expectation(plan: Plan) -> str:
    """What a real screen should give; nothing for a plan that was stored without a forecast."""
    if not (plan.forecast and plan.tested):
        return ""
    cases = [
        f"{number(each.oriented)}"
        + f" (standard error {each.standard_error:.2g})" * bool(each.standard_error)
        + f" if {100 * each.response_rate:.3g}%"
        + (" do" if at else " of true targets respond")
        for at, each in enumerate(plan.forecast)
    ]
    measured = ", as in the rounds so far" * (plan.forecast[0].basis == "measured")
    return (
        f"Forecast: it tests {counted(plan.tested, 'edge')} directly. A real screen should orient"
        f"{' or turn' * doubts_arrows(plan)} about {', or '.join(cases)}{measured}."
    )


def verdict(plan: Plan) -> str:
    """Whether another plan could do better, in one sentence; nothing where none was sought."""
    if plan.lower_bound is None:
        return ""
    within = f"no choice of up to {counted(plan.budget, 'gene')}"
    if any(plan.options[limit] for limit in ("exclude", "require")) or plan.options["only"]:
        within += " that keeps to your lists"
    if plan.proven_optimal:
        return f"Proven optimal: {within} does better, {_ASSUMPTIONS[plan.model]}."
    if not plan.lower_bound:
        return "Best found, not proven optimal: the only lower bound known is 0."
    gap = max(0.0, plan.loss - plan.lower_bound)
    share = f" ({gap / plan.loss:.2%} of the loss)" if plan.loss else ""
    unit, less = ("", "less") if doubts_arrows(plan) else (" edges", "fewer")
    sure = "" if plan.standard_error is None else "with high confidence, "
    return (
        f"Best found, with a gap of {number(gap)}{unit}{share}: "
        f"{sure}{within} leaves {less} than {number(plan.lower_bound)}."
    )
