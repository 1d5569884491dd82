"""Copies a generated graph with two more columns, for filters: attributes.py GRAPH_DIR OUTPUT_DIR

Both are random in every row, so that statistics rule nothing out.
"""

import shutil
import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

KINDS = pa.array(["follows", "likes", "replies", "blocks"])


def main(graph: Path, output: Path) -> None:
    unfinished = output.with_name(output.name + ".unfinished")
    shutil.rmtree(unfinished, ignore_errors=True)
    unfinished.mkdir()
    random = np.random.default_rng(1)
    for path in sorted(graph.glob("*.parquet")):
        table = pq.read_table(path)
        kinds = KINDS.take(random.choice(len(KINDS), len(table), p=[0.5, 0.25, 0.15, 0.1]))
        times = np.datetime64("2024-04-01", "us") + random.integers(0, 30 * 86400 * 10**6, len(table))
        pq.write_table(table.append_column("kind", kinds).append_column("ts", pa.array(times)), unfinished / path.name, use_dictionary=["kind"])
    unfinished.rename(output)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
