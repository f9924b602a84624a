"""Which test a design calls for, and what that test can detect."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from probal_graphdb.errors import InputError
from probal_graphdb.network import Floats, Ints, Mask
from probal_graphdb.phrases import listing
from probal_graphdb.screens.cells import cell_contrasts
from probal_graphdb.screens.contrasts import Contrasts
from probal_graphdb.screens.data import NONE, REST, Measurements
from probal_graphdb.screens.design import Design
from probal_graphdb.screens.groups import CONTROLS
from probal_graphdb.screens.labelling import SHEET_HINT
from probal_graphdb.screens.medians import ENOUGH_FOR_A_MEDIAN, MAD_EFFICIENCY
from probal_graphdb.screens.normalising import MOST_DENSE_VALUES, Scale
from probal_graphdb.screens.samples import sample_contrasts

_MANY_CELLS = 20  # of one perturbation
_MANY_DROPOUTS, _CELLS_WITH_DROPOUTS = 1 / 3, 50
_MANY_PERTURBATIONS = 50  # whose spread tells more of the noise than a few controls do
_MOST_OTHER_GROUPS = 1_000
_FEWEST_CELLS, _LEAST_FREEDOM = 10, 3
_POWER = 0.8


@dataclass(frozen=True)
class Comparison:
    of_cells: bool
    against_median: bool

    @property
    def beyond_background(self) -> bool:
        """Pooled cells share their controls' dish, and a median's noise is that of strains already."""
        return not (self.of_cells or self.against_median)

    def describe(self, design: Design, scale: Scale) -> str:
        test = "permutation tests of cells" if self.of_cells else "moderated t-tests"
        against = "the other perturbations" if self.against_median else "the controls"
        if design.several_guides:
            against = "the cells that lack the gene's guides"
        elif self.against_median and design.replicates < 2 and not self.of_cells:
            test = "a robust z-score"
        values = ", on log2(1 + x)" if scale.log else ""
        if scale.counts:
            values = ", on raw counts, normalised for depth"
        return f"{test} against {against}{values}"


def wants_median(design: Design, asks_rest: bool) -> bool:
    """The median of a few perturbations is no baseline, so controls are used where there are any."""
    controls, perturbations = design.sizes[CONTROLS], len(design.groups) - 1
    if design.several_guides:
        return False
    if asks_rest and (controls < 2 or perturbations >= ENOUGH_FOR_A_MEDIAN):
        return True
    freedom = len(design.samples) - np.count_nonzero(design.sizes)
    are_many = perturbations >= _MANY_PERTURBATIONS and MAD_EFFICIENCY * perturbations > freedom
    return design.replicates < 2 and (freedom == 0 or are_many)


def chosen_comparison(design: Design, scale: Scale, genes: int, asks_rest: bool) -> Comparison:
    samples = int(design.used.sum())
    of_cells = (
        design.several_guides
        or (scale.counts and design.replicates >= _MANY_CELLS)
        or (scale.dropouts >= _MANY_DROPOUTS and samples >= _CELLS_WITH_DROPOUTS)
        or (samples * genes > MOST_DENSE_VALUES and design.replicates >= _MANY_CELLS)
    )
    against_median = wants_median(design, asks_rest)
    if of_cells and design.sizes[CONTROLS] >= _MANY_CELLS and not asks_rest:
        against_median = False
    return Comparison(bool(of_cells), bool(against_median))


def with_useful_groups(design: Design, comparison: Comparison) -> Design:
    """Perturbations outside the network tell of the noise and the median; cells need neither."""
    outside = np.flatnonzero(design.genes < 0)
    most = 0 if comparison.of_cells and not comparison.against_median else _MOST_OTHER_GROUPS
    kept = design.genes >= 0
    kept[outside[np.argsort(-design.sizes[outside], kind="stable")][:most]] = True
    return design.only(kept)


def contrasts_of(
    data: Measurements, design: Design, columns: Ints, gene_of: Ints, scale: Scale, how: Comparison
) -> Contrasts:
    """`gene_of` has each of these columns' genes in the network."""
    own_group = None
    if how.against_median:
        inside = np.flatnonzero(np.isin(gene_of, design.genes[design.genes >= 0]))
        groups, at = np.nonzero(design.genes[:, None] == gene_of[inside])
        own_group = groups, inside[at]
    test = cell_contrasts if how.of_cells else sample_contrasts
    return test(data, design, columns, scale, own_group)


def detectable_effect(
    contrasts: Contrasts,
    groups: Ints,
    columns: Ints,
    background_variance: Floats,
    bar: float,
    min_effect: float,
) -> float | None:
    """The effect that the typical one of these tests finds four times in five:

    min_effect + (t(1 - bar / 2) + t(0.8)) * error
    """
    if not len(groups):
        return None
    freedom = contrasts.freedom[columns]
    multiple = special.stdtrit(freedom, _POWER) - special.stdtrit(freedom, bar / 2)
    found = min_effect + np.median(
        multiple * np.sqrt(contrasts.error[groups, columns] ** 2 + background_variance)
    )
    return float(f"{found:.3g}") if np.isfinite(found) else None


def weak_groups(
    design: Design, contrasts: Contrasts, how: Comparison, tested: Mask
) -> dict[int, str]:
    """Of the `tested` groups, those that could show next to nothing, and why."""
    has_tests = ~np.isnan(contrasts.effect + contrasts.error)
    freedom = np.median(contrasts.freedom[has_tests.any(axis=0)])
    weak = {}
    for group in np.flatnonzero(tested).tolist():
        if not has_tests[group].any():
            within = f" within {listing(list(design.covariates))}" if design.covariates else ""
            weak[group] = f"there is nothing to compare it with{within}"
        elif (
            how.of_cells
            and min(design.sizes[group], contrasts.compared_with[group]) < _FEWEST_CELLS
        ):
            weak[group] = f"it or its controls have under {_FEWEST_CELLS} cells"
        elif freedom < _LEAST_FREEDOM:
            weak[group] = "so few samples hardly tell the noise"
    return weak


def weakness_warnings(
    design: Design, weak: dict[int, str], how: Comparison, detectable: float | None
) -> list[str]:
    warnings = []
    for reason in dict.fromkeys(weak.values()):
        genes = listing(
            list(dict.fromkeys(design.groups[g].perturbed for g in weak if weak[g] == reason))
        )
        if reason.startswith("there is nothing"):
            warnings.append(
                f"Not tested, as their {listing(list(design.covariates)) or 'samples'} holds nothing "
                f"to compare them with: {genes}. --covariates {NONE} ignores covariates."
            )
            continue
        size = (
            ""
            if how.of_cells or detectable is None
            else f" Only a change of about {detectable:g} would show."
        )
        help = "More cells" if how.of_cells else "Three controls, or a second sample of each,"
        warnings.append(
            f"The screen could detect next to nothing for {genes}, as {reason}.{size} {help} would "
            "help. They are not marked as done, so plans may offer them again."
        )
    return warnings


def untestable(place: str, design: Design, how: Comparison) -> InputError:
    if design.covariates:
        return InputError(
            f"{place}: nothing can be tested within {listing(list(design.covariates))}, as each "
            f"level needs controls beside its perturbations. --covariates {NONE} (for batches alone, "
            f"--batch-column {NONE}) ignores that, and takes their differences as responses. "
            f"{SHEET_HINT}"
        )
    way_out = "more perturbations" if how.against_median else f"compare by --control {REST}"
    return InputError(
        f"{place}: nothing can be tested, as that takes three samples of a gene that varies. "
        f"Add replicates, or {way_out}."
    )
