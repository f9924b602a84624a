"""Generated screens of a known tree, with as many true responses as a test asks for."""

import numpy as np
import pandas as pd

import probal_graphdb as api

GENES = [f"gene{number:02}" for number in range(40)]
EDGES = [(GENES[(number - 1) // 2], GENES[number]) for number in range(1, len(GENES))]
TREE = pd.DataFrame(EDGES, columns=["source", "target"])
HIDDEN = api.read(TREE, kind="association")


def design(perturbed, replicates, controls):
    return np.array(
        ["control"] * controls + [g for g in GENES[:perturbed] for _ in range(replicates)]
    )


def shifts(labels, size, share=1.0, rng=None):
    """Samples by genes: each knockout lowers its own gene, and this share of its targets."""
    shift = -size * (labels[:, None] == np.array(GENES))
    for source, target in EDGES:
        if share == 1 or rng.random() < share:
            shift[labels == source, GENES.index(target)] = -size
    return shift


def normal(rng, labels, shift=0.0, **columns):
    values = 10 + shift + rng.normal(size=(len(labels), len(GENES)))
    return pd.DataFrame(values, columns=GENES).assign(perturbed=labels, **columns)


def counts(rng, labels, level, shift=0.0, dispersion=0.2, **columns):
    """Depth differs eightfold between perturbations, and widely within each."""
    _, group = np.unique(labels, return_inverse=True)
    depth = 2 ** (rng.uniform(-2, 1, group.max() + 1)[group] + rng.normal(0, 0.5, len(labels)))
    means = level * 2 ** (rng.normal(0, 1.5, len(GENES)) + shift) * depth[:, None]
    values = rng.poisson(means * rng.gamma(1 / dispersion, dispersion, means.shape))
    return pd.DataFrame(values, columns=GENES).assign(perturbed=labels, **columns)


def batches(rng, labels, number):
    """Each perturbation leans to a batch of its own. Returns the batches, and their shifts."""
    _, group = np.unique(labels, return_inverse=True)
    leans = (rng.random(len(labels)) < 0.6) & (labels != "control")
    batch = np.where(leans, group % number, np.arange(len(labels)) % number)
    return [f"b{each}" for each in batch], rng.normal(size=(number, len(GENES)))[batch]


def in_batches(make, labels, number, size):
    def screen(rng):
        batch, shift = batches(rng, labels, number)
        return make(rng, labels, shift=size * shift, batch=batch)

    return screen


def cells(rng, labels, **more):
    return counts(rng, labels, 0.5, **more)


# For each kind of screen: how to make one with no effects, and the options for reading it.
REST = {"control": "rest"}
NO_EFFECTS = {
    "three replicates": (lambda rng: normal(rng, design(8, 3, 3)), {}),
    "thirty replicates": (lambda rng: normal(rng, design(8, 30, 30)), {}),
    "one sample each": (lambda rng: normal(rng, design(40, 1, 0)), REST),
    "one sample each, and controls": (lambda rng: normal(rng, design(20, 1, 6)), {}),
    "two replicates, no controls": (lambda rng: normal(rng, design(15, 2, 0)), REST),
    "bulk counts": (lambda rng: counts(rng, design(8, 3, 3), 200, dispersion=0.05), {}),
    "shallow bulk counts": (lambda rng: counts(rng, design(8, 3, 3), 8), {}),
    "bulk counts, one sample each": (lambda rng: counts(rng, design(40, 1, 0), 50), REST),
    "few cells": (lambda rng: cells(rng, design(10, 12, 200)), {}),
    "many cells": (lambda rng: cells(rng, design(8, 150, 300)), {}),
    "cells, no controls": (lambda rng: cells(rng, design(12, 60, 0)), REST),
    "deep cells": (lambda rng: counts(rng, design(6, 150, 150), 20), {}),
    "batches": (in_batches(normal, design(8, 12, 24), 3, 5), {}),
    "batches, one sample each": (in_batches(normal, design(40, 1, 0), 3, 5), REST),
    "cells in batches": (in_batches(cells, design(8, 80, 240), 3, 1), {}),
}
