"""Columns of values, in Arrow where that loses nothing."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
import pyarrow as pa

Column: TypeAlias = pa.ChunkedArray | list[object]
"""A list has values that Arrow would change, such as tuples or mixed types. None is a missing value."""

_LONGEST_TEXT = 1000


def exact(values: list[object]) -> Column:
    """Return Arrow for values that are all integers of 64 bits, all text or all bytes."""
    types = set(map(type, values)) - {type(None)}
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
        except (pa.ArrowException, OverflowError, UnicodeError):
            continue
    return values


def objects(column: Column) -> list[object]:
    """Return a column's values, with tuples for Arrow's lists and structs."""
    if isinstance(column, list):
        return column
    values: list[object] = column.to_pylist()
    return list(map(_frozen, values)) if pa.types.is_nested(column.type) else values


def _frozen(value: object) -> object:
    if isinstance(value, dict):
        value = list(value.values())
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def is_list(column: Column) -> bool:
    return not isinstance(column, list) and pa.types.is_nested(column.type) and not pa.types.is_struct(column.type)


def approximate(column: Column) -> pa.ChunkedArray:
    """Return Arrow in any case, for the command to choose columns by and to filter on, but not for ids."""
    if isinstance(column, list):
        try:
            converted = pa.chunked_array([pa.array(column)])
        except (pa.ArrowException, OverflowError, TypeError, ValueError):
            return texts(column)
        is_empty_struct = pa.types.is_struct(converted.type) and converted.type.num_fields == 0
        return texts(column) if is_list(converted) or is_empty_struct else converted
    return texts(objects(column)) if is_list(column) else column


def texts(values: Sequence[object]) -> pa.ChunkedArray:
    spelt = [None if value is None else str(value)[:_LONGEST_TEXT].encode(errors="backslashreplace") for value in values]
    return pa.chunked_array([pa.array(spelt, pa.large_string())])


def kind_of(column: Column) -> str | None:
    """Say which of the command's kinds of id a column holds, if any."""
    if isinstance(column, list):
        return None
    held = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    if pa.types.is_integer(held) or pa.types.is_floating(held) or pa.types.is_decimal(held):
        return "number"
    if pa.types.is_string(held) or pa.types.is_large_string(held):
        return "text"
    if pa.types.is_binary(held) or pa.types.is_large_binary(held) or pa.types.is_fixed_size_binary(held):
        return "bytes"
    return "uuid" if getattr(held, "extension_name", "") == "arrow.uuid" else None
