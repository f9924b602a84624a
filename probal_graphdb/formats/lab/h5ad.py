"""Expression data in an AnnData, or in its .h5ad file."""

import os
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from probal_graphdb.errors import InputError
from probal_graphdb.expression import Expression, Labels
from probal_graphdb.extras import require_learn_extra
from probal_graphdb.formats.options import ExpressionOptions
from probal_graphdb.phrases import listing


def read_anndata(given: Any, options: ExpressionOptions) -> Expression:
    """From the path of a file, or from the caller's own AnnData, which is left as it is."""
    is_path = isinstance(given, str | os.PathLike)
    path = os.fspath(given) if is_path else "AnnData"
    if options.genes_in == "rows":
        raise InputError(f"{path}: AnnData has its genes in columns. Leave out --genes-in.")
    data = _opened(path) if is_path else given.to_memory() if given.isbacked else given
    layers = {name: layer for name, layer in data.layers.items() if name is not None}
    values = data.X if options.layer is None else layers.get(options.layer)
    if values is None:
        lacking = "matrix X" if options.layer is None else f"layer {options.layer!r}"
        way_out = f"Pass --layer with one of {listing(list(layers))}" if layers else "It has none"
        raise InputError(f"{path}: has no {lacking}. {way_out}.")
    if options.gene_names is not None and options.gene_names not in data.var:
        raise InputError(
            f"{path}: var has no column {options.gene_names!r} for --gene-names. "
            f"It has {listing(list(data.var), most=20) or 'none'}."
        )
    if not all(values.shape) or values.dtype.kind not in "biuf":
        raise InputError(f"{path}: its matrix holds no numbers. Check the step that made it.")
    index = _text(data.var.index.to_series())
    names = index if options.gene_names is None else _text(data.var[options.gene_names])
    return Expression(
        path,
        tuple(np.where(names == "", index, names).tolist()),
        sparse.csc_array(values) if hasattr(values, "tocsc") else np.asarray(values),
        {str(name): _text(column) for name, column in data.obs.items()},
    )


def _opened(path: str) -> Any:
    require_learn_extra("anndata", "Reading an .h5ad file")
    try:
        with warnings.catch_warnings(action="ignore"):  # as of repeated names, which we handle
            import anndata

            return anndata.read_h5ad(Path(path).expanduser())
    except MemoryError:
        raise
    except Exception as error:  # neither anndata nor h5py has one error for damage
        cause = str(error).partition("\n")[0][:200]
        raise InputError(
            f"{path}: is damaged, or not an AnnData file ({cause}). Write it again with anndata."
        ) from None


def _text(column: "pd.Series[Any]") -> Labels:
    codes, distinct = pd.factorize(column)
    return np.array([*(str(value).strip() for value in distinct), ""], dtype=object)[codes]
