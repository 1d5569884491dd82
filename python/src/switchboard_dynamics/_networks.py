"""Graph objects as a table of edges and a list of nodes."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pyarrow as pa

from ._columns import Column, exact, objects
from ._errors import SwitchboardError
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

    def edges(self, ids: Column, with_attributes: bool) -> Frame:
        """An undirected edge stands for both directions, but a loop is one edge. The first two columns are the ends, taken from `ids`."""
        rows, ends = np.arange(len(self.ends)), self.ends
        if not self.is_directed:
            turned = np.flatnonzero(ends[:, 0] != ends[:, 1])
            rows, ends = np.concatenate([rows, turned]), np.concatenate([ends, ends[turned, ::-1]])
        attributes = {name: _take(exact(values), rows) for name, values in self.attributes().items()} if with_attributes else {}
        names = ["source", "target"]
        while not attributes.keys().isdisjoint(names):
            names = ["edge_" + name for name in names]
        frame = from_columns(self.kind, {name: _take(ids, ends[:, at]) for at, name in enumerate(names)} | attributes)
        frame.is_table = False
        return frame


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
    """Compare names as text, since a CSV gives integers for those of rows, and text for those of columns."""
    size = len(table)
    if size == 0 or size != len(table.columns) or not all(map(pd.api.types.is_numeric_dtype, table.dtypes)):
        return False
    rows = set(map(str, table.index))
    if len(rows) < size or rows != set(map(str, table.columns)):
        return False
    if not (isinstance(table.index, pd.RangeIndex) or isinstance(table.columns, pd.RangeIndex)) or rows != set(map(str, range(size))):
        return True
    if size > 3:  # a smaller one is likelier to be a few edges, perhaps with weights
        raise SwitchboardError(
            "the DataFrame is a square of numbers without names; if it is an adjacency matrix, give scipy.sparse.csr_array(table), "
            "and if it has a row for each edge, give source= and target="
        )
    return False


def _from_adjacency(table: pd.DataFrame) -> Network:
    position = {str(name): at for at, name in enumerate(table.columns)}
    cells = table.to_numpy(np.float64, na_value=0)[:, [position[str(name)] for name in table.index]]
    notice = "the DataFrame has the same names for rows and columns, and is read as an adjacency matrix, with edges from row to column"
    return Network(
        type(table).__name__,
        objects(column_of(table.index)),
        np.argwhere(cells),
        attributes=lambda: {"weight": cells[cells != 0].tolist()},
        notices=[notice],
    )
