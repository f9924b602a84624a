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


@dataclass(frozen=True)
class ForecastRange:
    """The edges that four real screens in five should orient."""

    low: int
    high: int
    basis: str  # of the response rate: given, measured or assumed


@dataclass(frozen=True)
class Baseline:
    """The best-connected genes, within the same budget and lists."""

    genes: list[str]
    loss: float
    exact: bool


@dataclass(frozen=True, eq=False)
class Pairs:
    """What the plan tests, by the genes' numbers in the network."""

    perturbed: Ints
    measured: Ints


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
    # These defaults are for the plans of commit f33dc4c too.
    forecast_range: ForecastRange | None = None
    best_connected: Baseline | None = field(default=None, repr=False)
    why_no_genes: str | None = field(default=None, repr=False)  # though edges are in doubt
    _pairs: Pairs | None = field(default=None, repr=False, compare=False)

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

    def to_pair_frame(self) -> "pd.DataFrame":
        """What to measure: a row for each gene to perturb and each neighbour that it tests."""
        import pandas as pd

        if self._pairs is None:
            raise InputError("This plan is from an earlier release, and has no pairs. Plan again.")
        names = pd.Index(self._chances.names)
        return pd.DataFrame({end: names[genes] for end, genes in vars(self._pairs).items()})

    def write_report(self, path: FilePath) -> None:
        """Write the plan as one HTML page, which needs no network to open.

        Parameters
        ----------
        path : path
            The file. It may not be one that the plan was made from.
        """
        if self._report is None or self.method == "score":
            raise InputError("Only the result of plan() has a report. Plan with require=GENES.")
        self._report(self, path)

    def _repr_html_(self) -> str:
        headline = f"{self.network}: {outcome(self)} {verdict(self)} {expectation(self)}"
        headline = f"{headline} {beside_best_connected(self)}"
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
    for key, kind in (("forecast_range", ForecastRange), ("best_connected", Baseline)):
        nested[key] = document.get(key) and kind(**document[key])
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
    if plan.why_no_genes:
        return f"No gene is chosen, as {plan.why_no_genes}."
    genes = counted(len(plan.genes), "gene")
    share = f"{1 - plan.loss / before:.1%}"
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
    """What a real screen should give; nothing for a plan that was stored without a range."""
    if not (plan.forecast_range and plan.tested):
        return ""
    basis = {
        "assumed": "going by public screens",
        "measured": "going by your rounds so far",
        "given": f"if {100 * plan.forecast[0].response_rate:.3g}% of true targets respond",
    }[plan.forecast_range.basis]
    return (
        f"Forecast: it tests {counted(plan.tested, 'edge')} directly. Four real screens in five "
        f"should orient{' or turn' if doubts_arrows(plan) else ''} "
        f"{span(plan.forecast_range)}, {basis}."
    )


def span(expected: ForecastRange) -> str:
    if expected.low == expected.high:
        return counted(expected.high, "edge")
    return f"{expected.low:,} to {counted(expected.high, 'edge')}"


def beside_best_connected(plan: Plan) -> str:
    """What the plan is worth, beside the choice that a lab would make with no planner."""
    if not ((rival := plan.best_connected) and rival.genes and plan.genes):
        return ""
    if set(rival.genes) == set(plan.genes):
        return "These are simply the best-connected genes."
    loss = number(rival.loss) if rival.exact else f"about {number(rival.loss)}"
    genes = "gene" if len(rival.genes) == 1 else f"{len(rival.genes):,} genes"
    if number(rival.loss) == number(plan.loss):
        return f"The best-connected {genes} would do as well."
    return f"The best-connected {genes} would leave {loss}, against {number(plan.loss)}."


def regulators_hint(plan: Plan) -> str:
    """For a network that was inferred, where the hubs need not be regulators."""
    is_inferred = plan.model == "direct" and plan.input["kind"] != "dag"
    if not (is_inferred and plan.genes and plan.method == "optimal") or plan.options["only"]:
        return ""
    return (
        "Only a regulator's perturbation shows a direction. A list of transcription factors as "
        "--only doubled what such plans delivered in simulated data."
    )


def verdict(plan: Plan) -> str:
    """Whether another plan could do better, in one sentence; nothing where none was sought."""
    if plan.lower_bound is None or (plan.why_no_genes and plan.proven_optimal):
        return ""
    within = f"no choice of up to {counted(plan.budget, 'gene')}"
    if any(plan.options[limit] for limit in ("exclude", "require")) or plan.options["only"]:
        within += " that keeps to your lists"
    if plan.proven_optimal:
        return f"Proven optimal: {within} does better, {_ASSUMPTIONS[plan.model]}."
    gap = max(0.0, plan.loss - plan.lower_bound)
    edges = f"{number(gap)} {'edge' if gap == 1 else 'edges'}"
    if doubts_arrows(plan):
        edges = f"a doubt of {number(gap)}, where an undirected edge has 1"
    if not plan.lower_bound:
        return f"Best found, not proven optimal: no choice can do better by more than {edges}."
    sure = "" if plan.standard_error is None else "with high confidence, "
    return (
        f"Best found, with a gap of {edges} ({gap / starting_loss(plan):.2%} of the "
        f"{number(starting_loss(plan))} at the start): {sure}{within} leaves "
        f"{'less' if doubts_arrows(plan) else 'fewer'} than {number(plan.lower_bound)}."
    )
