"""Lists of nodes that a caller gives: `nodes=`, and the drivers of `verify`."""

import json
import uuid
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from ._call import Call
from ._columns import Column, kind_of, objects, texts
from ._errors import SwitchboardError, UsageError
from ._frames import Frame, column_of, frame_of
from ._ids import Codebook


@dataclass
class NodeList:
    ids: Column
    labels: Column | None = None
    reasons: Column | None = None
    """From a table of drivers, by which the command knows their model."""


def node_list(given: object, keyword: str) -> NodeList:
    if (frame := frame_of(given)) is not None:
        ids = _first_of(frame, "node", "id", *(frame.names if len(frame.names) == 1 else []))
        if ids is None:
            raise UsageError(f'{keyword}= has no column "node" or "id"; give the column that holds the ids')
        return NodeList(ids, _first_of(frame, "label", "name") if len(frame.names) > 1 else None, _first_of(frame, "reason"))
    if not isinstance(given, Iterable) or isinstance(given, bytes):
        raise TypeError(f"{keyword}= takes a path, a collection of ids or a table, not {type(given).__name__}")
    return NodeList(column_of(given))


def _first_of(frame: Frame, *names: str) -> Column | None:
    return next((frame.column(held) for name in names for held in frame.names if held.lower() == name.lower()), None)


def write_nodes(call: Call, ids: pa.ChunkedArray, labels: Column | None) -> str:
    columns = {"node": ids}
    if labels is not None:
        columns["label"] = labels if kind_of(labels) == "text" else texts(objects(labels))
    path = call.file("nodes.parquet", "the list of nodes")
    pq.write_table(pa.table(columns), path)
    return path


def as_in_a_file(ids: Column, keyword: str) -> pa.ChunkedArray:
    """Return ids for a graph whose own are not numbered. As in a file, integers beside text are text."""
    if kind_of(ids) is not None:
        return ids
    values = objects(ids)
    for value in values:
        if not isinstance(value, int | np.integer | str | uuid.UUID | None) or isinstance(value, bool):
            raise SwitchboardError(f"{keyword}= has {value!r}, but the ids of this graph are integers or text")
    return pa.chunked_array([pa.array([None if value is None else str(value) for value in values], pa.large_string())])


def write_drivers(call: Call, drivers: NodeList, codebook: Codebook | None) -> str:
    try:
        ids = codebook.encode(drivers.ids) if codebook else as_in_a_file(drivers.ids, "drivers")
    except KeyError as error:
        raise SwitchboardError(f"the drivers: node {error.args[0]!r} is not in the graph") from None
    except TypeError:
        raise SwitchboardError("the drivers have a list or another value that cannot be an id; a tuple can") from None
    if kind_of(ids) == "text" and drivers.reasons is None and ids.null_count == 0:  # only a list may have labels for ids
        path = call.file("drivers.txt", "the drivers")
        Path(path).write_bytes("".join(_quoted(node) + "\n" for node in ids.to_pylist()).encode())
    else:
        path = call.file("drivers.parquet", "the drivers")
        pq.write_table(pa.table({"node": ids} if drivers.reasons is None else {"node": ids, "reason": drivers.reasons}), path)
    return path


def _quoted(node: str) -> str:
    """Return a Go literal that cannot pass for a table's header."""
    return json.dumps(node, ensure_ascii=False).replace(",", r"\x2c").replace(";", r"\x3b")
