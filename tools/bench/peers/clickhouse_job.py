"""The whole job in ClickHouse, embedded: clickhouse_job.py INPUT_DIR OUTPUT_FILE"""

import sys

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from chdb.session import Session
from components import component_drivers


def quoted(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"


def main(graph: str, output: str) -> None:
    db = Session()
    # Nullable columns would make every hash table slower.
    db.query("SET schema_inference_make_columns_nullable = 0, output_format_parquet_compression_method = 'snappy', engine_file_truncate_on_insert = 1")
    db.query("SET max_bytes_ratio_before_external_group_by = 0")  # by default it spills at half of the memory
    edges = f"file({quoted(graph + '/*.parquet')}, Parquet)"
    # count() keeps its state in the hash table. One side at a time halves the memory.
    db.query(f"CREATE TEMPORARY TABLE counts AS SELECT source AS node, toUInt32(0) AS i, toUInt32(count()) AS o FROM {edges} GROUP BY source")
    db.query(f"INSERT INTO counts SELECT target, count(), 0 FROM {edges} GROUP BY target")
    db.query("CREATE TEMPORARY TABLE degrees AS SELECT node, sum(i) AS in_degree, sum(o) AS out_degree FROM counts GROUP BY node HAVING out_degree >= in_degree")
    db.query("DROP TEMPORARY TABLE counts")
    db.query("""
        CREATE TEMPORARY TABLE balanced AS
        SELECT node, in_degree, toUInt32(row_number() OVER (ORDER BY node)) AS rank FROM degrees WHERE in_degree = out_degree
    """)
    balanced = int(str(db.query("SELECT count() FROM balanced", "CSV")))
    # A target that finds no match gets the rank 0.
    links = db.query(
        f"""
        SELECT s.rank AS source, t.rank AS target
        FROM {edges} AS e ANY LEFT JOIN balanced AS s ON e.source = s.node ANY LEFT JOIN balanced AS t ON e.target = t.node
        WHERE e.source IN (SELECT node FROM balanced)
        """,
        "ArrowTable",
    )
    sources, targets = (links[name].to_numpy().astype(np.int32) - 1 for name in ("source", "target"))
    chosen = output + ".chosen"
    pq.write_table(pa.table({"rank": component_drivers(balanced, sources, targets % (balanced + 1)).astype(np.uint32) + 1}), chosen)
    db.query(f"""
        INSERT INTO FUNCTION file({quoted(output)}, Parquet)
        SELECT node, 'divergent' AS reason, in_degree, out_degree FROM degrees WHERE out_degree > in_degree
        UNION ALL
        SELECT node, 'balanced_component', in_degree, in_degree FROM balanced WHERE rank IN (SELECT rank FROM file({quoted(chosen)}, Parquet))
    """)


if __name__ == "__main__":
    main(*sys.argv[1:])
