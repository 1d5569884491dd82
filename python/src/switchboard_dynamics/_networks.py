"""Graph objects as a table of edges and a list of nodes."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pyarrow as pa

from ._columns import Column, exact
from ._frames import Frame, column_of, from_columns, is_instance

if TYPE_CHECKING:
    import igraph
    import networkx as nx
    from numpy.typing import NDArray


@dataclass
class Network:
    kind: str
    ids: list[object]
    ends: "NDArray[np.int64]"
    """A row for each edge, with the positions of its source and target among the ids."""
    is_directed: bool = True
    labels: list[object] | None = None
    attributes: Callable[[], Mapping[str, list[object]]] = dict
    """Returns those of the edges, for filters."""
    notices: list[str] = field(default_factory=list)

    def edges(self, with_attributes: bool) -> Frame:
        """An undirected edge stands for both directions, but a loop is one edge."""
        rows, ends = np.arange(len(self.ends)), self.ends
        if not self.is_directed:
            turned = np.flatnonzero(ends[:, 0] != ends[:, 1])
            rows, ends = np.concatenate([rows, turned]), np.concatenate([ends, ends[turned, ::-1]])
        ids = exact(self.ids)
        columns = {"source": _take(ids, ends[:, 0]), "target": _take(ids, ends[:, 1])}
        for name, values in self.attributes().items() if with_attributes else ():
            columns.setdefault(name, _take(exact(values), rows))
        return from_columns(self.kind, columns)


def _take(column: Column, rows: "NDArray[np.int64]") -> Column:
    return list(map(column.__getitem__, rows.tolist())) if isinstance(column, list) else column.take(pa.array(rows))


def network_of(graph: object) -> Network | None:
    """Return None for what is no graph object."""
    if is_instance(graph, "networkx", "Graph"):
        return _from_networkx(graph)  # type: ignore[arg-type]
    if is_instance(graph, "igraph", "Graph"):
        return _from_igraph(graph)
    if isinstance(graph, pd.DataFrame) and _is_adjacency(graph):
        return _from_adjacency(graph)
    return None


def _from_networkx(graph: "nx.Graph[Hashable]") -> Network:
    position = {node: at for at, node in enumerate(graph)}
    ends = np.fromiter((position[end] for edge in graph.edges() for end in edge), np.int64).reshape(-1, 2)

    def attributes() -> dict[str, list[object]]:
        each = [data for _, _, data in graph.edges(data=True)]
        return {str(name): [data.get(name) for data in each] for name in {name: None for data in each for name in data}}

    labels = _first_filled([[data.get(name) for data in graph.nodes.values()] for name in ("label", "name")])
    return Network(type(graph).__name__, list(position), ends, graph.is_directed(), labels, attributes)


def _from_igraph(graph: "igraph.Graph") -> Network:
    """Names are the ids if every vertex has one of its own, as igraph's own functions take them."""
    unset: list[object] = [None] * graph.vcount()
    names, labels = (graph.vs[name] if name in graph.vs.attributes() else unset for name in ("name", "label"))
    network = Network(
        type(graph).__name__,
        names,
        np.array(graph.get_edgelist(), np.int64).reshape(-1, 2),
        graph.is_directed(),
        _first_filled([labels]),
        lambda: {name: graph.es[name] for name in graph.es.attributes()},
    )
    if not all(isinstance(name, Hashable) for name in names) or len(set(names) - {None}) < len(names):
        network.ids, network.labels = list(range(len(names))), _first_filled([labels, names])
        if _first_filled([names]):
            network.notices.append("some vertices share a name or have none, so their indices are the ids")
    return network


def _first_filled(candidates: Sequence[list[object]]) -> list[object] | None:
    return next((values for values in candidates if any(value is not None for value in values)), None)


def _is_adjacency(table: pd.DataFrame) -> bool:
    size = len(table)
    if size == 0 or size != len(table.columns) or not table.columns.is_unique or set(table.index) != set(table.columns):
        return False
    # A small square of integers whose rows and columns are merely numbered may as well be a few edges.
    is_numbered = isinstance(table.columns, pd.RangeIndex) or (size <= 3 and table.columns.isin(range(size)).all())
    if is_numbered and (isinstance(table.index, pd.RangeIndex) or any(map(pd.api.types.is_integer_dtype, table.dtypes))):
        return False
    return all(map(pd.api.types.is_numeric_dtype, table.dtypes))


def _from_adjacency(table: pd.DataFrame) -> Network:
    cells = table[table.index].to_numpy(np.float64, na_value=0)
    ids = column_of(table.index)
    notice = "the DataFrame has the same names for rows and columns, and is read as an adjacency matrix, with edges from row to column"
    return Network(
        type(table).__name__,
        ids if isinstance(ids, list) else ids.to_pylist(),
        np.argwhere(cells),
        attributes=lambda: {"weight": cells[cells != 0].tolist()},
        notices=[notice],
    )
