"""The whole job in DuckDB: duckdb_job.py INPUT_DIR OUTPUT_FILE [FILTER]"""

import sys
from pathlib import Path

import duckdb
import pyarrow as pa
from components import component_drivers

db = duckdb.connect()
db.execute("SET preserve_insertion_order = false; SET enable_progress_bar = false")
if (csv := Path(sys.argv[1]) / "edges.csv").exists():
    db.execute("CREATE TABLE edges AS FROM read_csv(?)", [str(csv)])  # parsed once, not for each of three scans
else:
    edges = db.read_parquet(f"{sys.argv[1]}/*.parquet")
    (edges.filter(sys.argv[3]) if len(sys.argv) > 3 else edges).create_view("edges")
db.execute("""
    CREATE TABLE degrees AS
    SELECT node, coalesce(in_degree, 0) AS in_degree, coalesce(out_degree, 0) AS out_degree
    FROM (SELECT source AS node, count(*) AS out_degree FROM edges GROUP BY source)
    FULL JOIN (SELECT target AS node, count(*) AS in_degree FROM edges GROUP BY target) USING (node);

    CREATE TABLE balanced AS
    SELECT *, (row_number() OVER (ORDER BY node) - 1)::INTEGER AS rank FROM degrees WHERE in_degree = out_degree
""")
(balanced,) = db.execute("SELECT count(*) FROM balanced").fetchone()
links = db.execute(
    """
    SELECT s.rank AS source, coalesce(t.rank, ?::INTEGER) AS target
    FROM edges JOIN balanced s ON edges.source = s.node LEFT JOIN balanced t ON edges.target = t.node
    """,
    [balanced],
).fetchnumpy()
db.register("chosen", pa.table({"rank": component_drivers(balanced, links["source"], links["target"])}))
db.sql("""
    SELECT node, 'divergent' AS reason, in_degree, out_degree FROM degrees WHERE out_degree > in_degree
    UNION ALL
    SELECT node, 'balanced_component', in_degree, out_degree FROM balanced SEMI JOIN chosen USING (rank)
""").write_parquet(sys.argv[2])
