"""Tells an input's format from its content, and hands it to that format's reader."""

import os
import re
from dataclasses import replace
from importlib import import_module

import pandas as pd

from probal_graphdb.errors import InputError
from probal_graphdb.formats.networks.edge_table import list_rows
from probal_graphdb.formats.networks.edges.assembly import Listing, network_of
from probal_graphdb.formats.networks.edges.graphs import Graph, list_graph
from probal_graphdb.formats.networks.edges.headers import split_header
from probal_graphdb.formats.networks.matrix import list_matrix
from probal_graphdb.formats.networks.networkx import networkx_graph
from probal_graphdb.formats.networks.sif import is_sif
from probal_graphdb.formats.options import ReadOptions
from probal_graphdb.formats.paths import place_of
from probal_graphdb.formats.tables.content import Text, decode, is_workbook, read_bytes
from probal_graphdb.formats.tables.frames import as_saved, frame_table, text_of
from probal_graphdb.formats.tables.table import Table, text_table, workbook_table
from probal_graphdb.network import InputNetwork
from probal_graphdb.progress import stage

# How each format begins. For a graph, the module of the same name has the reader, read_<format>.
_SIGNATURES = {
    "table": r"\Asource[,\t]target[,\t]",  # whatever the names below it look like
    "xgmml": r"\A\s*+(<[?!][^>]*+>\s*+)*+<graph[\s>]",
    "graphml": r"\A\s*+<(\?xml|!--|!DOCTYPE (?!html)|(\w+:)?graph(ml)?[\s>])",
    "cx": r'\A\s*+(//.*+\s*+)?(\[\s*+[{\]\[]|\{\s*+["}])',
    "tetrad": r"^[ \t]*+graph nodes ?:",
    "gml": r"(^|\s)graph\s*+\[\s",
    "dagitty": r"^[ \t]*+(dag|pdag|mag|pag)( +\w+)?\s*+\{",
    "bif": r'^[ \t]*+(network|variable)\s++("[^"\n]*"|[^\s{]++)\s*+\{(?![\'}] ?$)',
}
_OTHER_FILES = {
    r"\A\s*+<(!DOCTYPE html|html)": "a web page. Download the raw file instead",
    r"\Aversion https://git-lfs": "a Git LFS pointer. Fetch the file itself with git lfs pull",
    r"\A\s*+(strict\s+)?(di)?graph\b[^\n{]*\{": "Graphviz DOT. Export GraphML or a table instead",
    r"\A\s*+\*(vertices|network)\b": "a Pajek file. Export GraphML or a table instead",
    r"\A%%MatrixMarket": "a Matrix Market file. For counts use learn; else export a table",
}


def read_network(source: object, options: ReadOptions | None = None) -> InputNetwork:
    """The network in a file ("-" is standard input), a pandas edge table or a networkx graph."""
    options = options or ReadOptions()
    if options.organism or options.license:
        flag = "--organism" if options.organism else "--license"
        raise InputError(f"{flag} chooses what OmniPath sends. Leave it out for other inputs.")
    if isinstance(source, str | os.PathLike):
        with stage(f"Reading {place_of(source)}"):
            return read_content(read_bytes(source), place_of(source), options)
    if isinstance(source, pd.DataFrame):
        return network_of(_list_frame(source, options), options)
    if all(hasattr(source, name) for name in ("is_directed", "nodes", "edges", "graph")):
        return network_of(list_graph(networkx_graph(source), options), options)
    raise InputError(
        f"Cannot read a network from a value of type {type(source).__name__}. "
        "Pass a path, a pandas edge table or a networkx graph."
    )


def read_content(data: bytes, place: str, options: ReadOptions) -> InputNetwork:
    """The network in the unpacked bytes of a file or a download."""
    if is_workbook(data):
        return network_of(_list_table(workbook_table(data, place, options.sheet), options), options)
    text = decode(data, place, options.encoding)
    format = options.input_format or _recognise(text, options)
    if format in ("table", "matrix"):
        return network_of(_list_table(text_table(text), options), options)
    graph: Graph = getattr(import_module(f"{__package__}.{format}"), f"read_{format}")(text)
    graph.notices = (*text.notices, *graph.notices)
    return network_of(list_graph(graph, options), options)


def _recognise(text: Text, options: ReadOptions) -> str:
    head = re.sub(r"(?m)^[ \t]*+#.*", "", text.content[:20_000])
    for pattern, what in _OTHER_FILES.items():
        if re.search(pattern, head, re.IGNORECASE):
            raise InputError(f"{text.place}: is {what}.")
    for format, pattern in _SIGNATURES.items():
        if re.search(pattern, head, re.IGNORECASE | re.MULTILINE):
            return format
    about_columns = options.source or options.target or options.score or options.header == "yes"
    return "sif" if not about_columns and is_sif(text) else "table"


def _list_table(table: Table, options: ReadOptions) -> Listing:
    return list_matrix(table, options) or list_rows(split_header(table, options), options)


def _list_frame(frame: pd.DataFrame, options: ReadOptions) -> Listing:
    if frame.empty:
        raise InputError("DataFrame: is empty. Give it one row for each edge.")
    table = frame_table(frame)
    same_labels = frame.shape[0] == frame.shape[1] and set(frame.index) == set(frame.columns)
    numbered = not table.header and frame.shape[1] <= 3  # as likely a few edges
    if options.input_format == "matrix" or (same_labels and not numbered):
        labelled = frame.rename_axis(index="").rename(columns=text_of)
        return _list_table(as_saved(labelled), replace(options, input_format="matrix"))
    return list_rows(table, options)
