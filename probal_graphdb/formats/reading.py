"""Tells an input's format from its content, and hands it to that format's reader."""

import os

import pandas as pd

from probal_graphdb.errors import InputError
from probal_graphdb.formats.columns import split_header
from probal_graphdb.formats.content import decode, is_workbook, place_of, read_bytes
from probal_graphdb.formats.edge_table import list_rows
from probal_graphdb.formats.edges import network_of
from probal_graphdb.formats.graphs import list_graph
from probal_graphdb.formats.objects import frame_table, networkx_graph
from probal_graphdb.formats.options import ReadOptions
from probal_graphdb.formats.tables import text_table, workbook_table
from probal_graphdb.network import Network


def read_source(source: object, options: ReadOptions) -> Network:
    if isinstance(source, str | os.PathLike):
        data, place = read_bytes(source), place_of(source)
        if is_workbook(data):
            table = workbook_table(data, place, options.sheet)
        else:
            table = text_table(decode(data, place, options.encoding))
        return network_of(list_rows(split_header(table, options), options), options)
    if isinstance(source, pd.DataFrame):
        return network_of(list_rows(frame_table(source), options), options)
    if hasattr(source, "is_directed"):
        return network_of(list_graph(networkx_graph(source), options), options)
    raise InputError("Pass a path, a pandas edge table or a networkx graph.")
