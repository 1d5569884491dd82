import datetime
import enum
from collections import Counter

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from graphs import FORK, FORK_DRIVERS, counts, listed, random_multigraph, reference_drivers

import switchboard_dynamics as sb

Colour = enum.IntEnum("Colour", {f"shade{n}": n for n in range(16)})

NAMES = {
    "int": lambda n: n - 5,
    "int64": lambda n: 2**63 - 17 + n,
    "uint64": lambda n: 2**64 - 17 + n,
    "65 bits": lambda n: -1 - n if n % 2 else 2**64 - 1 - n,
    "huge": lambda n: 10**30 + n,
    "numpy": lambda n: np.uint64(2**63 + n),
    "float": lambda n: n / 4,
    "digits": str,
    "awkward text": lambda n: ["", "NA", "007", "7", "a\nb", '"', "=1", " ", "é", "e\u0301", "\0", "nan", "2.0", "2", "#", "None"][n],
    "surrogate": lambda n: f"\udc80{n}",
    "bytes": lambda n: bytes([0xFF, n]),
    "tuple": lambda n: (n // 4, n % 4),
    "long tuple": lambda n: (n,) * (n + 1),
    "date": lambda n: datetime.date(2020, 1, 1 + n),
    "enum": Colour,
}


def without_labels(table):
    """GraphML may have labels, so its tables have columns for them."""
    return table.drop(columns=[name for name in table if name.endswith("label")])


@pytest.mark.parametrize("kind", NAMES)
def test_ids_come_back_as_they_went(kind):
    graph = random_multigraph(len(kind), NAMES[kind])
    result, expected = sb.drivers(graph), reference_drivers(graph)
    assert listed(result) == expected
    assert result.summary["nodes"] == 16
    if kind != "numpy":
        assert list(map(type, listed(result))) == list(map(type, expected))


def test_mixed_ids_stay_apart():
    plain = object()
    ids = [1, 2.5, "1", b"1", (1,), (1, "a"), ("a", 1), frozenset([1]), plain]
    graph = nx.DiGraph((node, "sink") for node in reversed(ids))
    assert listed(sb.drivers(graph)) == ids


@pytest.mark.parametrize("model", ["switchboard", "liu"])
@pytest.mark.parametrize("analysis", ["drivers", "nodes", "edges", "paths", "significance"])
def test_a_graph_of_tuples_gives_what_its_file_does(analysis, model, command):
    nx.write_graphml(random_multigraph(3), "graph.graphml")
    summary = command(analysis, "graph.graphml", "--model", model, "--output-file", "table.parquet", "--json")
    expected = without_labels(pd.read_parquet("table.parquet"))
    for name in {"node", "source", "target"} & set(expected):
        expected[name] = [divmod(node, 4) for node in expected[name]]

    result = getattr(sb, analysis)(random_multigraph(3, NAMES["tuple"]), model=model)
    pd.testing.assert_frame_equal(result.table, expected)
    assert counts(result.summary) == counts(summary)


@pytest.mark.parametrize("flags", [{}, {"dedupe": True}, {"drop_loops": True}, {"model": "liu"}])
@pytest.mark.parametrize("convert", [lambda graph: graph, igraph.Graph.from_networkx], ids=["networkx", "igraph"])
def test_undirected_is_as_in_a_file(convert, flags):
    graph = nx.MultiGraph([(0, 1), (0, 1), (1, 2), (3, 3), (4, 5)])
    graph.add_node(6)
    nx.write_graphml(graph, "graph.graphml")
    with pytest.warns(sb.SwitchboardWarning, match="undirected.*both directions"):
        result = sb.edges(convert(graph), **flags)
    from_file = sb.edges("graph.graphml", **flags)
    pd.testing.assert_frame_equal(result.table, without_labels(from_file.table))
    assert counts(result.summary) == counts(from_file.summary)


def test_parallel_edges_count_unless_merged():
    graph = nx.MultiDiGraph([(1, 0), (1, 0), (0, 1)])
    assert (listed(sb.drivers(graph)), listed(sb.drivers(graph, dedupe=True)), listed(sb.drivers(graph, reverse=True))) == ([1], [0], [0])


@pytest.mark.parametrize("ids", [[], [3, 4], ["a", "b"], [(1,), (2,)]])
def test_a_graph_without_edges(ids):
    graph = nx.empty_graph(ids, nx.DiGraph)
    assert sb.drivers(graph).table.empty
    assert sb.edges(graph).table.empty
    assert listed(sb.drivers(graph, model="liu")) == ids


def test_more_nodes_join_a_graphs_own():
    assert listed(sb.drivers(nx.DiGraph([(1, 2)]), nodes=[2, "lone"], model="liu")) == [1, "lone"]


@pytest.mark.parametrize("name", [str, lambda node: (node,)])
def test_a_filter_sees_the_attributes_of_edges(name):
    graph = nx.DiGraph([(name("a"), name("b"), {"sign": "+", "weight": 0}), (name("c"), name("b"), {"sign": "-", "weight": 2.5})])
    graph.add_edge(name("d"), name("b"), weight=1)
    result = sb.drivers(graph, where="sign = '+'", drop_zeros="none")
    assert (listed(result), result.summary["isolated"]) == ([name("a")], 2)
    assert listed(sb.drivers(graph, drop_zeros="weight")) == [name("c"), name("d")]


def test_attributes_are_filtered_as_they_are():
    graph = nx.DiGraph()
    graph.add_edge(1, 0, source="kegg", weight=float("nan"), seen=datetime.date(2020, 1, 1))
    graph.add_edge(2, 0, source="ours", weight=1.0, seen=datetime.datetime(2020, 1, 1, 12))
    for where in ("source <> 'kegg'", "weight > 0.5", "seen > TIMESTAMP '2020-01-01 06:00:00'"):
        assert listed(sb.drivers(graph, where=where)) == [2]


def test_labels_come_from_attributes():
    graph = nx.DiGraph([((1,), (2,)), ((3,), (2,))])
    graph.nodes[1,]["name"] = "MYC"
    assert sb.drivers(graph).table["label"].fillna("none").tolist() == ["MYC", "none"]


def test_igraph_has_names_for_ids_if_it_can():
    graph = igraph.Graph.TupleList(FORK, directed=True)
    assert listed(sb.drivers(graph)) == FORK_DRIVERS
    graph.vs["name"] = ["a", "a", "c", "d", "x", None]
    result = sb.drivers(graph)
    assert (listed(result), result.table["label"].tolist()) == ([0, 1, 4], ["a", "a", "x"])
    assert result.notices == ["some vertices share a name or have none, so their indices are the ids"]
    del graph.vs["name"]
    graph.es["kind"] = [1, 1, 1, 2, 2]
    assert listed(sb.drivers(graph, where="kind = 2")) == [4]


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia", "lil", "dok"])
@pytest.mark.parametrize("make", [scipy.sparse.csr_array, scipy.sparse.csr_matrix])
def test_a_sparse_matrix_runs_from_row_to_column(make, layout):
    graph = nx.DiGraph(random_multigraph(5))
    result = sb.drivers(make(nx.to_numpy_array(graph, nodelist=range(16)) * 2.5).asformat(layout))
    assert (listed(result), result.summary["nodes"], result.summary["edges"]) == (reference_drivers(graph), 16, graph.size())


def test_a_doubtful_matrix():
    with_zero = scipy.sparse.coo_array(([1, 0], ([0, 2], [1, 1])), shape=(3, 3))
    with pytest.raises(sb.SwitchboardError, match="^the matrix: .* stores a zero"):
        sb.drivers(with_zero)
    assert listed(sb.drivers(with_zero, drop_zeros="data")) == [0]
    repeated = scipy.sparse.coo_array(([1, 1], ([0, 0], [1, 1])), shape=(2, 2))
    with pytest.raises(sb.SwitchboardError, match="^the matrix: .* more than once"):
        sb.drivers(repeated)
    assert sb.drivers(repeated, dedupe=True).summary["edges"] == 1
    with pytest.raises(sb.SwitchboardError, match="^the matrix: .*square"):
        sb.drivers(scipy.sparse.csr_array(np.ones((2, 3))))
    with pytest.raises(sb.UsageError, match="are numbers"):
        sb.drivers(scipy.sparse.csr_array(np.eye(2)), nodes=["a", "b"])


def test_an_adjacency_table_from_a_file_and_a_tiny_one():
    graph = nx.DiGraph(random_multigraph(8, lambda node: 100 + node))
    nx.to_pandas_adjacency(graph, dtype=int).to_csv("matrix.csv")
    assert listed(sb.drivers(pd.read_csv("matrix.csv", index_col=0))) == reference_drivers(graph)
    assert sb.drivers(nx.to_pandas_adjacency(nx.DiGraph([(0, 1)]), dtype=int)).summary["edges"] == 1


@pytest.mark.parametrize("name", [int, str, NAMES["tuple"]])
def test_an_adjacency_table(name):
    graph = nx.DiGraph(random_multigraph(8, name))
    table = nx.to_pandas_adjacency(graph)
    result = sb.edges(table[table.columns[::-1]])
    assert Counter(zip(result.table["source"], result.table["target"], strict=True)) == Counter(list(graph.edges))
    assert result.summary["nodes"] == 16
    assert "adjacency matrix" in result.notices[0]


def test_pairs():
    assert listed(sb.drivers(FORK)) == listed(sb.drivers(iter(FORK))) == listed(sb.drivers(nx.DiGraph(FORK).edges)) == FORK_DRIVERS


@pytest.mark.parametrize("graph", [None, 5, {"a": ["b"]}, np.eye(2), [(1, 2, 3)], [(1, 2), "ab"], b"edges.csv"])
def test_what_is_no_graph(graph):
    with pytest.raises(TypeError, match="a graph is|no pair|an array may be"):
        sb.drivers(graph)


@pytest.mark.parametrize("flags", [{"source": "a"}, {"nodes": "nodes.csv"}, {"id_type": "text"}, {"fold_hex": True}])
def test_flags_that_could_only_mislead(flags):
    with pytest.raises(sb.UsageError, match="for tables|all integers or all text"):
        sb.drivers(nx.DiGraph([((1,), (2,))]), **flags)
