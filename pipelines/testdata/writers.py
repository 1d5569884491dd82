"""Writes each shard of some graphs with a seeded choice of writer, version, encoding, codec and types: writers.py < CASES

CASES is a JSON list. A case has a "Seed", a "Dir", the "Kind" of its ids (integer, text or uuid), and "Shards",
each of which maps the names of its columns to ids as text. The answer says how each case's shards were written.
"""

import json
import random
import re
import sys
import uuid
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Literal, TypedDict

import duckdb
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

Kind = Literal["integer", "text", "uuid"]
Ids = list[str | None]


class Case(TypedDict):
    Seed: int
    Dir: str
    Kind: Kind
    Shards: list[dict[str, Ids]]


# The integers from the first bound up to the second are exact in the type.
NUMBERS: list[tuple[pa.DataType, int, int]] = [
    *[(pa.type_for_alias(f"int{bits}"), -(2 ** (bits - 1)), 2 ** (bits - 1)) for bits in (8, 16, 32, 64)],
    *[(pa.type_for_alias(f"uint{bits}"), 0, 2**bits) for bits in (8, 16, 32, 64)],
    *[(pa.decimal128(whole + scale, scale), 1 - 10**whole, 10**whole) for whole, scale in ((9, 0), (7, 2), (18, 0), (38, 0), (29, 9))],
    (pa.float32(), 1 - 2**24, 2**24),
    (pa.float64(), 1 - 2**53, 2**53),
]
GROUP_ROWS = [50, 700, 2048, 100_000]


def numbers(choices: random.Random, ids: Ids) -> pa.Array:
    values = [int(text) for text in ids if text is not None]
    least, greatest = min(values, default=0), max(values, default=0)
    fitting = [stored for stored, start, end in NUMBERS if start <= least and greatest < end]
    # The narrowest types are the ones that the values fill.
    stored = choices.choice(choices.choice([fitting, [t for t in fitting if pa.types.is_integer(t) and t.bit_width <= 32] or fitting]))
    convert = Decimal if pa.types.is_decimal(stored) else float if pa.types.is_floating(stored) else int
    return pa.array([None if text is None else convert(text) for text in ids], stored)


def column(choices: random.Random, kind: Kind, ids: Ids) -> pa.Array:
    is_numeric = all(text is None or re.fullmatch("0|-?[1-9][0-9]*", text) for text in ids)
    if kind == "integer" or is_numeric and choices.random() < 0.8:
        return numbers(choices, ids)
    if kind == "uuid" and choices.random() < 0.8:
        stored = choices.choice([pa.uuid(), pa.uuid(), pa.binary(16), pa.binary()])
        return pa.array([None if text is None else uuid.UUID(text).bytes for text in ids], stored)
    return pa.array(ids, choices.choice([pa.string(), pa.string(), pa.large_string()] + [pa.binary()] * (kind == "text")))


def encodings(stored: pa.DataType, decimal_as_integer: bool) -> list[str]:
    if pa.types.is_floating(stored):
        return ["PLAIN", "BYTE_STREAM_SPLIT"]
    if pa.types.is_integer(stored) or pa.types.is_decimal(stored) and decimal_as_integer and stored.precision <= 18:
        return ["PLAIN", "BYTE_STREAM_SPLIT", "DELTA_BINARY_PACKED"]
    if stored in (pa.string(), pa.large_string(), pa.binary()):
        return ["PLAIN", "DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"]
    return ["PLAIN", "DELTA_BYTE_ARRAY", "BYTE_STREAM_SPLIT"]


def by_pyarrow(choices: random.Random, table: pa.Table, path: Path) -> object:
    decimal_as_integer = choices.random() < 0.5
    options = {
        "version": choices.choice(["1.0", "2.4", "2.6"]),
        "data_page_version": choices.choice(["1.0", "2.0"]),
        "compression": choices.choice(["none", "snappy", "gzip", "brotli", "lz4", "zstd"]),
        "row_group_size": choices.choice(GROUP_ROWS),
        "data_page_size": choices.choice([100, 3000, 1 << 20]),
        "write_batch_size": choices.choice([37, 1024]),
        "dictionary_pagesize_limit": choices.choice([300, 1 << 20]),
        "write_statistics": choices.random() < 0.8,
        "write_page_checksum": choices.random() < 0.5,
        "store_decimal_as_integer": decimal_as_integer,
    }
    if choices.random() < 0.6:
        options["use_dictionary"] = False
        options["column_encoding"] = {field.name: choices.choice(encodings(field.type, decimal_as_integer)) for field in table.schema}
    pq.write_table(table, path, **options)
    return options


def by_duckdb(choices: random.Random, table: pa.Table, path: Path) -> object:
    options = [
        f"parquet_version {choices.choice(['v1', 'v2', 'v2'])}",
        f"compression {choices.choice(['uncompressed', 'snappy', 'gzip', 'brotli', 'lz4_raw', 'zstd'])}",
        f"row_group_size {choices.choice(GROUP_ROWS)}",
    ]
    if choices.random() < 0.6:
        options.append(f"dictionary_size_limit {choices.choice([0, 0, 100_000])}")
    duckdb.register("shard", table)
    duckdb.execute(f"COPY shard TO ? (FORMAT parquet, {', '.join(options)})", [str(path)])
    return options


def by_polars(choices: random.Random, table: pa.Table, path: Path) -> object:
    options = {
        "compression": choices.choice(["uncompressed", "snappy", "gzip", "brotli", "lz4", "zstd"]),
        "row_group_size": choices.choice(GROUP_ROWS),
        "data_page_size": choices.choice([100, 3000, 1 << 20]),
        "statistics": choices.random() < 0.8,
    }
    pl.DataFrame(table).write_parquet(path, **options)
    return options


def as_arrow(choices: random.Random, table: pa.Table, path: Path) -> object:
    compression, rows = choices.choice([None, "lz4", "zstd"]), choices.choice(GROUP_ROWS)
    with pa.ipc.new_file(path.with_suffix(".arrow"), table.schema, options=pa.ipc.IpcWriteOptions(compression=compression)) as file:
        file.write_table(table, rows)
    return compression, rows


WRITERS: list[Callable[[random.Random, pa.Table, Path], object]] = [*[by_pyarrow, by_duckdb, by_polars] * 2, as_arrow]


def write(case: Case) -> str:
    choices, said = random.Random(case["Seed"]), []
    for number, shard in enumerate(case["Shards"]):
        writer = choices.choice(WRITERS)
        columns = {name: column(choices, case["Kind"], ids) for name, ids in shard.items()}
        if case["Kind"] == "uuid" and number == 0:  # one column must say that they are UUIDs, and Polars cannot
            annotated = pa.array([uuid.UUID(text).bytes if text else None for text in shard["source"]], pa.uuid())
            columns["source"] = pa.array(shard["source"]) if writer is by_polars or choices.random() < 0.3 else annotated
        table = pa.table(columns)
        options = writer(choices, table, Path(case["Dir"], f"part-{number}.parquet"))
        said.append(f"{writer.__name__} {dict(zip(table.column_names, map(str, table.schema.types), strict=True))} {options}")
    return "\n".join(said)


json.dump([write(case) for case in json.load(sys.stdin)], sys.stdout)
