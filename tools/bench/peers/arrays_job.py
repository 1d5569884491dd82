"""The whole job in NumPy and SciPy, for dense ids: arrays_job.py INPUT_DIR OUTPUT_FILE

It leaves the seconds of SciPy's part, from arrays in memory to labels, in OUTPUT_FILE.seconds.
"""

import sys
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components


def main(graph: str, output: str) -> None:
    table = pq.read_table(sorted(Path(graph).glob("*.parquet")))
    sources, targets = (table[name].to_numpy().astype(np.int32) for name in ("source", "target"))
    nodes = int(max(sources.max(), targets.max())) + 1

    start = time.perf_counter()
    count, labels = connected_components(coo_array((np.ones(len(sources), dtype=bool), (sources, targets)), shape=(nodes, nodes)), directed=False)
    Path(output + ".seconds").write_text(str(time.perf_counter() - start))

    out_degrees, in_degrees = np.bincount(sources, minlength=nodes), np.bincount(targets, minlength=nodes)
    smallest = np.empty(count, dtype=np.int64)
    smallest[labels[::-1]] = np.arange(nodes)[::-1]  # the last assignment stands
    is_balanced = np.ones(count, dtype=bool)
    is_balanced[labels[(out_degrees != in_degrees) | (out_degrees == 0)]] = False
    drivers = np.concatenate([np.flatnonzero(out_degrees > in_degrees), smallest[is_balanced]])
    reasons = pa.array(["divergent", "balanced_component"]).take((out_degrees[drivers] == in_degrees[drivers]).astype(np.int8))
    pq.write_table(pa.table({"node": drivers, "reason": reasons, "in_degree": in_degrees[drivers], "out_degree": out_degrees[drivers]}), output)


if __name__ == "__main__":
    main(*sys.argv[1:])
