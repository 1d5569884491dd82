import datetime
import uuid
from decimal import Decimal

import duckdb
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset
import pytest
from graphs import FORK, FORK_DRIVERS, listed, random_multigraph, reference_drivers

import switchboard_dynamics as sb

SOURCES, TARGETS = map(list, zip(*FORK, strict=True))
COLUMNS = {"score": [0.5, 0.25, 0.5, 1.5, 2.5], "to_user": TARGETS, "from_user": SOURCES}

TABLES = {
    "pandas": lambda: pd.DataFrame(COLUMNS),
    "objects": lambda: pd.DataFrame(COLUMNS, dtype=object),
    "categories": lambda: pd.DataFrame(COLUMNS).astype({"from_user": "category", "to_user": "category"}),
    "arrow types": lambda: pd.DataFrame(COLUMNS).convert_dtypes(dtype_backend="pyarrow"),
    "index": lambda: pd.DataFrame(COLUMNS).set_index("from_user"),
    "series": lambda: pd.DataFrame(COLUMNS).set_index(["from_user", "to_user"])["score"],
    "odd company": lambda: pd.DataFrame(COLUMNS).assign(z=1j, extra=[{}, {}, {}, {}, {}], tags=[[1], ["a"], [], None, [2]]),
    "odder company": lambda: pd.DataFrame(COLUMNS).assign(bin=pd.cut(range(5), 2), deep=[{"tags": {}}] * 5, step=pd.DateOffset(months=1)),
    "polars company": lambda: pl.DataFrame(COLUMNS).with_columns(huge=pl.lit([1], pl.List(pl.Int128))),
    "polars": lambda: pl.DataFrame(COLUMNS),
    "lazy": lambda: pl.LazyFrame(COLUMNS),
    "polars categories": lambda: pl.DataFrame(COLUMNS).cast({"from_user": pl.Categorical}),
    "views": lambda: pa.table(pl.DataFrame(COLUMNS).cast({"from_user": pl.Categorical})),
    "arrow": lambda: pa.table(COLUMNS),
    "batch": lambda: pa.record_batch(COLUMNS),
    "reader": lambda: pa.table(COLUMNS).to_reader(max_chunksize=2),
    "dataset": lambda: pa.dataset.dataset(pa.table(COLUMNS)),
    "duckdb": lambda: duckdb.from_arrow(pa.table(COLUMNS)).project("*, INTERVAL 1 DAY AS pause, {'a': pause} AS nested, ['infinity'::DATE] AS days"),
}


@pytest.mark.parametrize("kind", TABLES)
def test_every_kind_of_table(kind):
    assert listed(sb.drivers(TABLES[kind]())) == FORK_DRIVERS
    assert listed(sb.drivers(TABLES[kind](), source="to_user", target="from_user", where="score < 1")) == ["c", "d"]


def test_the_callers_table_is_left_as_it_was():
    table = pd.DataFrame({"source": [(1,), None], "target": [2, "b"]})
    before = table.copy()
    sb.drivers(table, skip_invalid=True)
    pd.testing.assert_frame_equal(table, before)


BIG = 2**63 - 3


@pytest.mark.parametrize(
    ("sources", "targets"),
    [
        (np.array([BIG, BIG + 1]), np.array([BIG + 2, BIG + 2])),
        (np.array([BIG, 2**64 - 1], np.uint64), np.array([BIG + 1, 7], np.int64)),
        (np.array([BIG, 2**64 - 1], np.uint64), np.array([BIG + 1, -7], np.int64)),
        (pd.array([BIG, BIG + 1, None], "Int64"), pd.array([1, 2, 3], "Int64")),
        (pd.array([BIG, BIG + 1, np.nan], object), np.array([1, 2, 3])),
        (pd.array([BIG, BIG + 1], object), pd.array([0.5, "x"], object)),
        (pd.Categorical([BIG, BIG + 1, None], [BIG, BIG + 1]), pd.array([(1,), (2,), (3,)], object)),
        (np.array([1, 2], np.int8), pd.array(["3", "4"], object)),
        (pd.period_range("2020-01", periods=2, freq="M"), pd.period_range("2021-01", periods=2, freq="M")),
        (pd.array([b"\x00", b"\xff"], object), pd.array([b"a", b"b"], object)),
        (pd.array([Decimal(2**70), Decimal(2**71)], pd.ArrowDtype(pa.decimal128(38))), np.array([1, 2])),
        (pd.to_datetime(["2020-01-01", "2020-01-02"]), pd.to_datetime(["2021-01-01", "2021-01-02"])),
        (pd.array([uuid.UUID(int=1), uuid.UUID(int=2)], object), pd.array([uuid.UUID(int=3)] * 2, object)),
    ],
)
def test_ids_are_exact(sources, targets):
    table = pd.DataFrame({"source": sources, "target": targets})
    unaided = [] if isinstance(sources, pd.DatetimeIndex | pd.PeriodIndex) else [{}]
    for ends in (*unaided, {"source": 1, "target": 2}, {"source": "source", "target": "target"}):
        found = sb.edges(table, skip_invalid=True, **ends).table
        assert [found[end].tolist() for end in table] == [table[end][:2].tolist() for end in table]


@pytest.mark.parametrize(
    ("column", "first"),
    [
        (pl.Series([(1, "a"), (2, "b")], dtype=pl.Object), (1, "a")),
        (pl.Series([2**100, 2**100 + 1], dtype=pl.Int128), 2**100),
        (pl.Series([[0, 1], [0, 2]]), (0, 1)),
        (pl.Series([{"x": 0, "y": 1}, {"x": 0, "y": 2}]), (0, 1)),
        (pl.Series([datetime.date(2020, 1, 1), datetime.date(2020, 1, 2)]), datetime.date(2020, 1, 1)),
    ],
)
def test_polars_types_that_parquet_has_no_ids_of(column, first):
    assert listed(sb.drivers(pl.DataFrame({"a": column[:1], "b": column[1:]}), source="a", target="b")) == [first]


def test_fields_of_a_struct():
    table = pa.table({"edge": [{"from": source, "to": target} for source, target in FORK]})
    assert listed(sb.drivers(table, source="edge.from", target="edge.to")) == FORK_DRIVERS


def test_columns_without_names():
    table = pd.DataFrame([(0, 1, 7), (1, 2, 7), (1, 3, 9)])
    assert listed(sb.drivers(table)) == listed(sb.drivers(table, source=0, target=1)) == [0, 1]
    assert listed(sb.drivers(pd.DataFrame([(5, 6), (7, 6)], index=[0, 1]))) == [5, 7]
    with pytest.raises(sb.SwitchboardError, match="are both the column"):
        sb.drivers(table[[0, 1]], source=1, target=2)
    with pytest.raises(sb.SwitchboardError, match="square of numbers"):
        sb.drivers(pd.DataFrame(np.arange(16).reshape(4, 4)))
    assert listed(sb.drivers(pd.DataFrame(FORK, columns=["gene", "gene"]))) == FORK_DRIVERS
    assert listed(sb.drivers(pd.DataFrame(COLUMNS), source=3, target=2)) == FORK_DRIVERS


@pytest.mark.parametrize("name", [int, lambda node: (node, "x")], ids=["int", "tuple"])
def test_a_table_longer_than_its_head(name):
    graph = nx.relabel_nodes(nx.gnm_random_graph(3000, 9000, seed=1, directed=True), name)
    table = nx.to_pandas_edgelist(graph).assign(day=lambda table: table.index // 1000, note="n")
    assert listed(sb.drivers(table)) == reference_drivers(graph)
    late = nx.DiGraph(list(graph.edges)[7000:])
    result = sb.drivers(table, where="day >= 7")
    assert (listed(result), result.summary["nodes"]) == (reference_drivers(late), len(late))


def test_a_filter_sees_ids_and_not_their_numbers():
    table = pd.DataFrame({"source": [10, 20], "target": ["a", "b"]})
    assert listed(sb.drivers(table, where="source = 20")) == [20]


@pytest.mark.parametrize("nodes", [["z"], {"z"}, np.array(["z"]), pd.Series(["z"]), pl.Series(["z"]), pa.array(["z"]), pd.DataFrame({"id": ["z"]})])
def test_isolated_nodes(nodes):
    pd.DataFrame(COLUMNS).to_csv("edges.csv", index=False)
    for graph in (pd.DataFrame(COLUMNS), "edges.csv"):
        assert listed(sb.drivers(graph, nodes=nodes, model="liu"))[-1] == "z"


def test_a_table_of_nodes_gives_labels():
    nodes = pd.DataFrame({"Name": ["Ann"], "Id": ["a"]})
    assert sb.drivers(pd.DataFrame(COLUMNS), nodes=nodes).table["label"][0] == "Ann"
    with pytest.raises(sb.UsageError, match='no column "node" or "id"'):
        sb.drivers(FORK, nodes=pd.DataFrame({"p": [1], "q": [2]}))


@pytest.mark.parametrize("other", ["c", (3,)])
def test_missing_ids(other):
    table = pd.DataFrame({"source": ["a", None, "?"], "target": ["b", other, "b"]})
    with pytest.raises(sb.SwitchboardError, match='^the DataFrame: row 2: .*"source".*--skip-invalid'):
        sb.drivers(table, missing="none")
    result = sb.drivers(table, skip_invalid=True, missing=np.array(["?", "??"]))
    assert (listed(result), result.summary["skipped_rows"], result.summary["nodes"]) == (["a"], 2, 2)


@pytest.mark.parametrize("other", ["c", (3,)])
@pytest.mark.parametrize("before", [1, 5000])
def test_a_word_for_no_value_is_refused(other, before):
    table = pd.DataFrame({"source": ["a"] * before + ["NA", "b"], "target": ["b"] * before + [other, "a"]})
    for ends in ({}, {"source": "source", "target": "target"}):
        with pytest.raises(sb.SwitchboardError, match='^the DataFrame: .*id "NA" may be a node'):
            sb.drivers(table, **ends)
    assert sb.drivers(table, missing="none").summary["nodes"] == 4
    assert sb.drivers(table, missing="NA", skip_invalid=True).summary["edges"] == before + 1


def test_weights_are_doubted_as_in_a_file():
    table = nx.to_pandas_edgelist(random_multigraph(1)).assign(weight=[1] + [0] * 16)
    with pytest.raises(sb.SwitchboardError, match='"weight" is zero'):
        sb.drivers(table, source="source", target="target")
    assert sb.drivers(table, drop_zeros="weight").summary["edges"] == 1
    assert sb.drivers(table, drop_zeros="none").summary["edges"] == 17


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
@pytest.mark.parametrize("spell", [int, "n{}".format])
def test_a_list_of_neighbours_gives_an_edge_for_each(make, spell):
    a, b, c, d = map(spell, range(1, 5))
    table = make({"message_id": [7, 8, 9], "sender": [a, b, d], "recipients": [[b, c], [c], []]})
    for ends in ({}, {"source": "sender", "target": "recipients"}, {"source": 2, "target": 3}):
        result = sb.drivers(table, **ends)
        assert (listed(result), result.summary["nodes"], result.summary["edges"]) == ([a], 4, 3)


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_lists_of_other_ids_are_refused(make):
    with pytest.raises(sb.SwitchboardError, match='column "target" holds lists.*explode'):
        sb.drivers(make({"source": [1, 2], "target": [["a", "b"], ["b"]]}))


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_what_a_row_means(make):
    table = make({"a_kind": ["u", "s"], "a": [1, 1], "b_kind": ["s", "u"], "b": [1, 2], "n": [3, 2], "way": ["<-", "->"]})
    typed = {"source": ["a_kind", "a"], "target": ["b_kind", "b"]}
    assert listed(sb.drivers(table, **typed)) == ["s:1"]
    assert listed(sb.drivers(table, **typed, direction="none")) == ["u:1"]
    assert sb.drivers(table, **typed, count="n").summary["edges"] == 5
    assert listed(sb.nodes(table, source="a", target="b", bipartite=True, direction="none")) == ["source:1", "target:1", "target:2"]


def test_floats_that_have_lost_digits_are_refused():
    with pytest.raises(sb.SwitchboardError, match="^the DataFrame: row 1"):
        sb.drivers(pd.DataFrame({"source": [float(BIG), None], "target": [1, 2]}), skip_invalid=True)


def test_tables_with_too_little():
    assert sb.drivers(pd.DataFrame(columns=["source", "target"])).summary["nodes"] == 0
    for table in (pd.DataFrame(), pd.DataFrame({"a": [1]})):
        with pytest.raises(sb.SwitchboardError, match="^the DataFrame.*column"):
            sb.drivers(table)
    with pytest.raises(sb.SwitchboardError, match='"nope"'):
        sb.drivers(pd.DataFrame(COLUMNS), source="nope")


def test_an_index_comes_after_the_columns_and_only_if_it_has_a_name():
    table = pd.DataFrame(FORK, columns=["fan", "idol"])
    assert listed(sb.drivers(pd.concat([table[:2], table[2:]], keys=["p", "q"]))) == FORK_DRIVERS
    assert listed(sb.drivers(table.rename_axis("edge"), source=1, target=2)) == FORK_DRIVERS


def test_an_integer_beside_its_digits_is_refused():
    with pytest.raises(sb.SwitchboardError, match="the ids 2 and '2', which may be one node or two"):
        sb.nodes(pd.DataFrame({"source": [1, 2], "target": ["2", "3"]}))
    with pytest.raises(sb.SwitchboardError, match="one node or two"):
        sb.drivers([(1, 2)], nodes=["1"])
    assert listed(sb.nodes(nx.DiGraph([(1, "2"), (2, "3")]))) == [1, 2, "2", "3"]


@pytest.mark.parametrize("gap", [float("nan"), np.float32("nan"), pd.NA, pd.NaT])
def test_nan_is_no_node(gap):
    pairs = [((1,), (2,)), ((3,), gap)]
    for graph in (pairs, pd.DataFrame(pairs, dtype=object), nx.DiGraph(pairs)):
        with pytest.raises(sb.SwitchboardError, match="--skip-invalid"):
            sb.drivers(graph)
        assert sb.drivers(graph, skip_invalid=True).summary["edges"] == 1


def test_floats_beside_text():
    assert listed(sb.nodes(pl.DataFrame({"source": ["a", "b"], "target": [1.0, float("nan")]}), skip_invalid=True)) == [1.0, "a"]
    with pytest.raises(sb.SwitchboardError, match="lost digits"):
        sb.drivers(pd.DataFrame({"source": ["a"], "target": [2.0**60]}), source="source", target="target")
