"""Columns of values, in Arrow where that loses nothing."""

import datetime
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

Column: TypeAlias = pa.ChunkedArray | list[object]
"""A list has values that Arrow would change, such as tuples or mixed types. None is a missing value."""

_LONGEST_TEXT = 1000
_MAY_BE_MISSING = (float, np.floating, np.datetime64, type(pd.NA), type(pd.NaT))
UNCONVERTIBLE = (pa.ArrowException, OverflowError, TypeError, ValueError)
"""What pyarrow raises for a value or a type that it cannot take."""


def exact(values: list[object]) -> Column:
    """Return Arrow for values that are all integers of 64 bits, all text or all bytes. NaN and its kin are missing."""
    types = set(map(type, values))
    if any(issubclass(kind, _MAY_BE_MISSING) for kind in types):
        values = _with_none_for_missing(values)
        types = set(map(type, values))
    types.discard(type(None))
    candidates = []
    if not types:
        candidates = [pa.null()]
    elif all(kind is int or (kind is not np.timedelta64 and issubclass(kind, np.integer)) for kind in types):
        candidates = [pa.int64(), pa.uint64()]
    elif types <= {str, np.str_}:
        candidates = [pa.large_string()]
    elif types == {bytes}:
        candidates = [pa.large_binary()]
    for candidate in candidates:
        try:
            return pa.chunked_array([pa.array(values, candidate)])
        except UNCONVERTIBLE:
            continue
    return values


def _with_none_for_missing(values: list[object]) -> list[object]:
    return [None if isinstance(value, _MAY_BE_MISSING) and pd.isna(value) else value for value in values]


def objects(column: Column) -> list[object]:
    """Return a column's values, with tuples for Arrow's lists and structs."""
    if isinstance(column, list):
        return column
    values: list[object] = column.to_pylist()
    if pa.types.is_floating(column.type):
        return _with_none_for_missing(values)
    return list(map(_frozen, values)) if pa.types.is_nested(column.type) else values


def _frozen(value: object) -> object:
    if isinstance(value, dict):
        value = list(value.values())
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def is_list(column: Column) -> bool:
    return not isinstance(column, list) and pa.types.is_nested(column.type) and not pa.types.is_struct(column.type)


def as_neighbours(column: Column) -> pa.ChunkedArray | None:
    """Return lists of integers or of text as Arrow, and None for anything else. A tuple is one id, and no list."""
    if isinstance(column, list):
        if not all(value is None or isinstance(value, list | np.ndarray) for value in column):
            return None
        try:
            column = pa.chunked_array([pa.array(column, from_pandas=True)])
        except UNCONVERTIBLE:
            return None
    if not is_list(column) or pa.types.is_map(column.type):
        return None
    held = column.type.value_type
    is_ids = pa.types.is_integer(held) or kind_of(pa.chunked_array([], held)) == "text"
    return column if is_ids else None


def approximate(column: Column) -> pa.ChunkedArray:
    """Return Arrow in any case, for the command to choose columns by and to filter on, but not for ids."""
    try:
        converted = pa.chunked_array([pa.array(_with_one_kind_of_time(column))]) if isinstance(column, list) else column
        if not is_list(converted) or as_neighbours(column) is not None:
            pq.write_table(pa.table({"trial": padded(converted[:1], 2)}), pa.BufferOutputStream())
            return converted
    except UNCONVERTIBLE:
        pass
    return texts(objects(column))


def _with_one_kind_of_time(values: list[object]) -> list[object]:
    """Arrow would cut the time of day off a datetime that follows a date."""
    if not any(isinstance(value, datetime.datetime) for value in values):
        return values
    return [datetime.datetime.combine(value, datetime.time()) if type(value) is datetime.date else value for value in values]


def padded(head: pa.ChunkedArray, rows: int) -> pa.ChunkedArray:
    return pa.chunked_array([*head.chunks, pa.nulls(rows - len(head), head.type)])


def texts(values: Sequence[object]) -> pa.ChunkedArray:
    spelt = [None if value is None else str(value)[:_LONGEST_TEXT].encode(errors="backslashreplace") for value in values]
    return pa.chunked_array([pa.array(spelt, pa.large_string())])


def kind_of(column: Column) -> str | None:
    """Say which of the command's kinds of id a column holds, if any."""
    if isinstance(column, list):
        return None
    held = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    if pa.types.is_integer(held) or pa.types.is_floating(held):
        return "number"
    if pa.types.is_string(held) or pa.types.is_large_string(held):
        return "text"
    if pa.types.is_binary(held) or pa.types.is_large_binary(held) or pa.types.is_fixed_size_binary(held):
        return "bytes"
    return "uuid" if getattr(held, "extension_name", "") == "arrow.uuid" else None
