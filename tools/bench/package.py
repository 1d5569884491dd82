"""Time the Python package beside the command on a file of the same edges. Run it where the wheel is installed, with networkx."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import switchboard_dynamics as sb

RUNS = 5


def random_edges(count: int) -> pd.DataFrame:
    return pd.DataFrame(np.random.default_rng(1).integers(count // 10, size=(count, 2)), columns=["source", "target"])


def network(edges: pd.DataFrame) -> nx.MultiDiGraph:
    return nx.from_pandas_edgelist(edges, create_using=nx.MultiDiGraph)


def timed(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def compare(name: str, edges: pd.DataFrame, graph: object, folder: Path) -> None:
    file, answer = folder / "edges.parquet", folder / "drivers.parquet"
    edges.to_parquet(file, row_group_size=2**19)
    command = partial(subprocess.run, [sb.binary(), "drivers", file, "-q", "--output-file", answer, "--overwrite"], check=True)
    package = partial(sb.drivers, file if graph is None else graph, quiet=True)
    command()
    if len(package().table) != len(pd.read_parquet(answer)):
        sys.exit(f"{name}: the answers differ")
    ours, theirs = map(statistics.median, zip(*((timed(package), timed(command)) for _ in range(RUNS)), strict=True))
    print(f"| {name} | {len(edges):,} | {ours:.2f} s | {theirs:.2f} s | {ours / theirs:.1f} |", flush=True)


def main() -> None:
    few, many, more = random_edges(100), random_edges(1_000_000), random_edges(20_000_000)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        compare("pandas, integers", few, few, folder)
        compare("a path", more, None, folder)
        compare("pandas, integers", more, more, folder)
        compare("pandas, text", more.astype(str), more.astype(str), folder)
        compare("networkx, integers", many, network(many), folder)
        compare("networkx, tuples", many, network(many.map(lambda node: divmod(node, 1000))), folder)


if __name__ == "__main__":
    main()
