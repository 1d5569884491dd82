"""mypy checks this, and nothing runs it: calls that a user's checker must accept, and some that it must not."""

from pathlib import Path

import networkx as nx
import pandas as pd
import polars as pl

import switchboard_dynamics as sb

graph: "nx.DiGraph[tuple[int, int]]" = nx.DiGraph()
result = sb.drivers(graph, model="liu", nodes=[(0, 0)], progress=lambda progress: print(progress.share))
table: pd.DataFrame = result.table
controllable: bool = sb.verify(graph, result).controllable
sb.edges(table, source="a", target=2, where="a > 1")
sb.nodes(pl.DataFrame(), runner="flink", endpoint="localhost:8099")
sb.paths([Path("a.csv"), "b.csv"], timeout=90)
sb.significance([(1, "a")], trials=10)
sb.report([result], figures=Path("figures")).save("report.html")

sb.drivers(graph, model="lui")  # type: ignore[arg-type]
sb.edges(graph, incremental=True)  # type: ignore[call-arg]
sb.drivers(5)  # type: ignore[arg-type]
