from pathlib import Path

import networkx as nx
import pandas as pd
import polars as pl
import pytest
from graphs import listed

import switchboard_dynamics as sb

EDGES = [(9, 10), (9, 100)]
NAMES = {9: "MYC", 10: "RB1", 12: "spare", "LOC7": "novel", (1, 2): "pair", 100: None}
TABLE = {"symbol": ["MYC", "RB1", "spare"], "gene_id": [9, 10, 12]}


def labels(result):
    return [None if pd.isna(label) else label for label in result.table["label"]]


@pytest.mark.parametrize("graph", [EDGES, nx.DiGraph(EDGES), "edges.csv"])
@pytest.mark.parametrize(
    "names",
    [NAMES, pd.Series(["MYC", "RB1", "lost"], [9, 10, float("nan")]), pd.DataFrame(TABLE).set_index("gene_id"), pl.DataFrame(TABLE), "names.csv"],
)
def test_names_label_and_add_no_node(graph, names):
    Path("edges.csv").write_text("9,10\n9,100\n")
    pd.DataFrame(TABLE).to_csv("names.csv")
    result = sb.nodes(graph, names=names, model="liu")
    assert (listed(result), labels(result), result.summary["drivers"]) == ([9, 10, 100], ["MYC", "RB1", None], 2)


def test_names_of_numbered_ids():
    graph, names = [((0, 0), "pump"), ("pump", 7)], {(0, 0): "NA", "pump": "Pump", "other": "spare"}
    for given in (names, pd.Series(names), pd.DataFrame({"id": names.keys(), "name": names.values()})):
        result = sb.nodes(graph, names=given)
        assert (listed(result), labels(result)) == ([7, "pump", (0, 0)], [None, "Pump", "NA"])
    assert labels(sb.nodes(graph, names=names, output_file="roles.csv")) == ["7", "Pump", "NA"]
    with pytest.raises(sb.UsageError, match="a file of names needs ids"):
        sb.nodes(graph, names="roles.csv")


def test_no_names():
    assert labels(sb.drivers(EDGES, names={})) == [None]


def test_drivers_by_name():
    verdict = sb.verify(EDGES, ["RB1"], names=NAMES)
    assert verdict.table.to_dict("records") == [{"node": 9, "label": "MYC"}]


@pytest.mark.parametrize("given", [{9: "MYC"}, {"a": "MYC"}, {}, pd.Series({9: "MYC"}), ["MYC"], "names.csv"])
def test_labels_is_no_way_to_give_names(given):
    with pytest.raises(sb.UsageError, match="names="):
        sb.drivers(EDGES, labels=given)
