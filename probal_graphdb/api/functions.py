"""The loop in memory: read or learn, plan, record. None of it needs a database."""

from functools import partial
from typing import Any

from probal_graphdb.api.arguments import in_memory, lab_results, options_of, with_pairs
from probal_graphdb.api.objects import Network, Round
from probal_graphdb.design.doubt import Model
from probal_graphdb.experiments import Silence
from probal_graphdb.formats.lab.gene_lists import GeneList, Genes
from probal_graphdb.formats.options import NETWORK_ONLY, ExpressionOptions
from probal_graphdb.formats.paths import existing_files
from probal_graphdb.learning.learner import SUBSAMPLES, Settings
from probal_graphdb.network import FilePath
from probal_graphdb.results import Curve, Plan
from probal_graphdb.workflows import curve as curve_workflow
from probal_graphdb.workflows import learn as learn_workflow
from probal_graphdb.workflows import plan as plan_workflow
from probal_graphdb.workflows import record as record_workflow
from probal_graphdb.workflows import score as score_workflow
from probal_graphdb.workflows.learn import Destination, Study
from probal_graphdb.workflows.steps.network import OpenNetwork, read_input
from probal_graphdb.workflows.steps.request import PriorSource, Request


def read(network: Any, *, strict: bool = False, **read_options: Any) -> Network:
    """The network in a file, a DataFrame, a networkx graph or a source like "omnipath:collectri".

    `read_options` are the flags for reading: `kind`, `source`, `target`, `top` and so on.

    >>> import probal_graphdb as probal
    >>> probal.read("examples/ecoli_like.tsv").undirected
    559
    """
    return Network(read_input(in_memory(network, strict, read_options)))


def learn(
    data: Any,
    *,
    genes: Genes | None = None,
    top: int | None = None,
    penalty: float = 2.0,
    restarts: int | None = None,
    subsamples: int = SUBSAMPLES,
    min_support: float = 0.0,
    jobs: int | None = None,
    **read_options: Any,
) -> Network:
    """A network from expression data: a path, a DataFrame or an AnnData.

    `read_options` are the flags for reading them: `log`, `layer`, `control` and so on. The
    learner, FLOP, takes no seed, so two runs can differ. Searches on `subsamples` give each edge
    its support and doubt.

    >>> import probal_graphdb as probal
    >>> import numpy as np, pandas as pd
    >>> a, b, noise = np.random.default_rng(0).normal(size=(3, 500))
    >>> probal.learn(pd.DataFrame({"a": a, "b": b, "c": a + b + noise}))
    <Network network: 3 genes and 2 edges, 0 of them undirected>
    """
    options = options_of(ExpressionOptions, read_options)
    settings = Settings(top, penalty, restarts, subsamples, min_support, jobs)
    study = Study(data, options, GeneList(genes, "--genes"), settings)
    learned, graph = learn_workflow.learn(study, Destination())
    files = existing_files(study.inputs)
    return Network(OpenNetwork(study.name, graph, files=files, warnings=tuple(learned.warnings)))


def plan(
    network: Any,
    budget: int,
    *,
    method: str = "optimal",
    response_rate: float | None = None,
    objective: str = "average",
    prior: PriorSource = "uniform",
    exclude: Genes | None = None,
    only: Genes | None = None,
    require: Genes | None = None,
    time_limit: float | None = None,
    model: Model | None = None,
    doubt: float | None = None,
    pairs: FilePath | None = None,
    strict: bool = False,
    **read_options: Any,
) -> Plan:
    """The genes, at most `budget`, whose perturbation leaves the fewest edges undirected.

    `network` is a Network, or whatever `read` takes, with its `read_options`. The keywords are the
    flags of `probal plan`; `prior` may also map genes to weights.

    >>> import probal_graphdb as probal
    >>> probal.plan("examples/sachs.tsv", budget=3, objective="worst").loss
    4

    The model is that of Ghassami, Salehkaleybar and Kiyavash (2017), and `method="probal"` their
    algorithm. Association and learned networks get `model="direct"`.
    Raises InputError for bad input.
    """
    request = Request(objective, prior, exclude, only, require, time_limit, model, doubt)
    request = request.with_response_rate(response_rate)
    source = in_memory(network, strict, read_options)
    make = partial(plan_workflow.plan, source, request, budget, method)
    return with_pairs(pairs, [*source.inputs, *request.inputs], make)


def score(
    network: Any,
    genes: Genes,
    *,
    objective: str = "average",
    prior: PriorSource = "uniform",
    model: Model | None = None,
    doubt: float | None = None,
    response_rate: float | None = None,
    pairs: FilePath | None = None,
    strict: bool = False,
    **read_options: Any,
) -> Plan:
    """What a choice of your own achieves.

    >>> import probal_graphdb as probal
    >>> probal.score("examples/sachs.tsv", ["Mek", "Plcg"], objective="worst").loss
    8
    """
    source = in_memory(network, strict, read_options)
    request = Request(objective, prior, model=model, doubt=doubt).with_response_rate(response_rate)
    listed = GeneList(genes, "--genes")
    make = partial(score_workflow.score, source, request, listed)
    return with_pairs(pairs, [*source.inputs, *request.inputs, *listed.items], make)


def curve(
    network: Any,
    up_to: int | None = None,
    *,
    reach: float | None = None,
    objective: str = "average",
    prior: PriorSource = "uniform",
    exclude: Genes | None = None,
    only: Genes | None = None,
    require: Genes | None = None,
    time_limit: float | None = None,
    model: Model | None = None,
    doubt: float | None = None,
    strict: bool = False,
    **read_options: Any,
) -> Curve:
    """The least loss at each budget up to `up_to`, and the least budget that orients `reach`.

    >>> import probal_graphdb as probal
    >>> probal.curve("examples/sachs.tsv", reach=0.9).budget
    3
    """
    request = Request(objective, prior, exclude, only, require, time_limit, model, doubt)
    return curve_workflow.curve(in_memory(network, strict, read_options), request, up_to, reach)


def record(
    network: Any,
    results: Any,
    *,
    perturbed: Genes | None = None,
    alpha: float = 0.05,
    min_effect: float = 0.0,
    silence: Silence = "open",
    no_check: bool = False,
    strict: bool = False,
    **read_options: Any,
) -> Round:
    """What a round of experiments shows. The network that it leads to is the round's `after`.

    `results` is a path, a DataFrame or an AnnData, with directions, differential expression or
    labelled expression data. `read_options` are the flags for reading it, such as `control`.
    A neighbour that responds is downstream. One that does not stays open, unless `silence` is
    "upstream". A screen that fails its check orients nothing, unless `no_check`.

    >>> import probal_graphdb as probal
    >>> import pandas as pd
    >>> results = pd.DataFrame({"perturbed": "Plcg", "measured": ["PIP2", "PIP3"], "padj": 1e-6})
    >>> done = probal.record(probal.read("examples/sachs.tsv"), results)
    >>> done.direct, done.after.undirected, done.after.perturbed
    (2, 15, ('Plcg',))
    """
    of_network = {key: read_options.pop(key) for key in NETWORK_ONLY & read_options.keys()}
    source = in_memory(network, False, of_network)
    given = lab_results(results, perturbed, alpha, silence, no_check, read_options, min_effect)
    done, after = record_workflow.record(source, given, strict, dry_run=False)
    return Round(**vars(done), _after=after)
