"""The lookup table of `names=`."""

import uuid
from collections.abc import Mapping

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ._call import Call
from ._columns import Column, exact, kind_of, objects, texts
from ._errors import UsageError
from ._frames import column_of, frame_of
from ._ids import Codebook
from ._nodelists import NodeList, node_list


def write_names(call: Call, given: object) -> str:
    """For a graph whose ids travel as they are. The command chooses a table's columns, as it would a file's."""
    if not isinstance(given, pd.Series) and (frame := frame_of(given)) is not None:
        return _write(call, {name: frame.approximation(name) for name in frame.names})
    names = _lookup(given)
    return _write(call, {"id": _spelt(names.ids), "label": texts(objects(names.labels or []))})


def write_numbered_names(call: Call, names: Mapping[object, object], codebook: Codebook) -> str:
    codes = pa.chunked_array([pa.array(range(len(codebook.ids)), pa.int64())])
    return _write(call, {"id": codes, "label": texts([names.get(node) for node in codebook.ids])})


def names_by_id(given: object) -> dict[object, object]:
    return labels_in(_lookup(given))


def labels_in(nodes: NodeList) -> dict[object, object]:
    if nodes.labels is None:
        return {}
    return {node: label for node, label in zip(objects(nodes.ids), objects(nodes.labels), strict=True) if label is not None}


def _lookup(given: object) -> NodeList:
    if isinstance(given, pd.Series):
        return NodeList(column_of(given.index), column_of(given))
    if isinstance(given, Mapping):
        return NodeList(exact(list(given)), exact(list(given.values())))
    if frame_of(given) is None:
        raise TypeError(f"names= takes a path, a dict, a Series or a table, not {type(given).__name__}")
    if (names := node_list(given, "names")).labels is None:
        raise UsageError('names= has no column "label" or "name"')
    return names


def _spelt(ids: Column) -> pa.ChunkedArray:
    if kind_of(ids) in ("text", "bytes", "uuid"):
        return ids
    return pa.chunked_array([pa.array(map(_spelling, objects(ids)), pa.large_string())])


def _spelling(node: object) -> str | None:
    """Return None for what is no id of such a graph, and so a spare row."""
    if isinstance(node, float | np.floating) and float(node).is_integer() and abs(float(node)) < 2**53:
        return str(int(node))
    return str(node) if isinstance(node, int | np.integer | str | uuid.UUID) else None


def _write(call: Call, columns: dict[str, pa.ChunkedArray]) -> str:
    path = call.file("names.parquet", "the names")
    pq.write_table(pa.table(columns), path)
    return path
