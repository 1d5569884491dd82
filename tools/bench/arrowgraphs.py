"""Graphs as pyarrow writes them by default, which is how most come: arrowgraphs.py KIND OUTPUT_DIR (INPUT_DIR | EDGES)"""

import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

FILES = 16


def mutual(out: Path, edges: int) -> None:
    """Write random pairs of ids below the number of edges, each in both directions, in random order."""
    random = np.random.default_rng(1)
    pairs = random.integers(0, edges, (2, edges // 2))
    sources, targets = np.concatenate([pairs, pairs[::-1]], axis=1)
    for number, rows in enumerate(np.array_split(random.permutation(len(sources)), FILES)):
        pq.write_table(pa.table({"source": sources[rows], "target": targets[rows]}), out / f"part-{number:05}.parquet")


def spellings(kind: str, nodes: int) -> pa.Array:
    if kind == "names":
        return pc.binary_join_element_wise("user_", pa.array(np.arange(nodes)).cast(pa.string()), "")
    random = np.random.default_rng(1)
    return pa.array(["0x" + random.bytes(20).hex() for _ in range(nodes)])


def respell(kind: str, out: Path, graph: Path) -> None:
    """Give a graph of dense ids other ids. With `dictionary`, every page is dictionary-encoded."""
    files = sorted(graph.glob("*.parquet"))
    nodes = 1 + max(pc.max(column).as_py() for file in files for column in pq.read_table(file).columns)
    ids = spellings("names" if kind == "dictionary" else kind, nodes)
    for file in files:
        table = pq.read_table(file)
        table = pa.table({name: ids.take(table[name]) for name in ("source", "target")})
        pq.write_table(table, out / file.name, dictionary_pagesize_limit=1 << 30 if kind == "dictionary" else None)


def main(kind: str, output: str, origin: str) -> None:
    partial = Path(output + ".partial")
    partial.mkdir(exist_ok=True)
    if kind == "mutual":
        mutual(partial, int(origin))
    else:
        respell(kind, partial, Path(origin))
    partial.rename(output)


if __name__ == "__main__":
    main(*sys.argv[1:])
