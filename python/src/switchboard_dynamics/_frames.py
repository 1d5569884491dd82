"""One view of pandas, Polars and Arrow tables, which converts only the columns that are asked for."""

import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import pyarrow as pa

from ._columns import Column, exact, texts

if TYPE_CHECKING:
    import polars as pl


@dataclass
class Frame:
    kind: str
    """What the caller has, such as "DataFrame"."""
    names: list[str]
    rows: int
    read: Callable[[int, int], Column]
    """Returns so many first rows of the column at a position."""

    def __post_init__(self) -> None:
        given, self.names = self.names, []
        for name in given:  # as pandas numbers a second column of one name
            unique, repeats = name, 0
            while unique in self.names or (repeats and unique in given):
                repeats += 1
                unique = f"{name}.{repeats}"
            self.names.append(unique)

    def column(self, name: str, rows: int | None = None) -> Column:
        return self.read(self.names.index(name), self.rows if rows is None else rows)


def is_instance(value: object, module: str, *names: str) -> bool:
    """Ask without an import: a library that is not loaded has made no object."""
    return module in sys.modules and isinstance(value, tuple(getattr(sys.modules[module], name) for name in names))


def from_columns(kind: str, columns: dict[str, Column]) -> Frame:
    held = list(columns.values())
    return Frame(kind, list(columns), len(held[0]), lambda at, rows: held[at][:rows])


def frame_of(table: object) -> Frame | None:
    """Return None for what is no table."""
    kind = type(table).__name__
    if isinstance(table, pd.Series) and table.index.nlevels > 1:  # as groupby(...).size() leaves
        table = table.to_frame("value" if table.name is None else table.name)
    if isinstance(table, pd.DataFrame):
        return _from_pandas(kind, table)
    if is_instance(table, "polars", "DataFrame", "LazyFrame"):
        return _from_polars(kind, table)  # type: ignore[arg-type]
    if is_instance(table, "pyarrow.dataset", "Dataset", "Scanner"):
        table = table.to_table()  # type: ignore[attr-defined]
    if hasattr(table, "__arrow_c_stream__") and not _is_column(table):
        whole = table if isinstance(table, pa.Table) else pa.table(table)
        return Frame(kind, whole.column_names, whole.num_rows, lambda at, rows: _from_arrow(whole.column(at)[:rows]))
    return None


def _is_column(values: object) -> bool:
    return isinstance(values, pd.Series | pd.Index | pa.Array | pa.ChunkedArray) or is_instance(values, "polars", "Series")


def column_of(values: Iterable[object]) -> Column:
    if isinstance(values, pd.Series | pd.Index) and not isinstance(values, pd.MultiIndex):
        return _from_series(pd.Series(values, dtype=values.dtype))
    if isinstance(values, pa.Array | pa.ChunkedArray):
        return _from_arrow(values)
    if is_instance(values, "polars", "Series"):
        return _from_polars_series(values)  # type: ignore[arg-type]
    return exact(values.tolist() if isinstance(values, np.ndarray) and values.dtype.kind in "iuU" else list(values))


def _from_pandas(kind: str, table: pd.DataFrame) -> Frame:
    index = table.index
    levels = [at for at, name in enumerate(index.names) if (name is not None or index.nlevels > 1) and name not in table.columns]
    names = [f"level_{at}" if index.names[at] is None else str(index.names[at]) for at in levels]

    def read(at: int, rows: int) -> Column:
        if at < len(levels):
            return column_of(index[:rows].get_level_values(levels[at]))
        return _from_series(table.iloc[:rows, at - len(levels)])

    return Frame(kind, names + [str(name) for name in table.columns], len(table), read)


def _from_series(series: pd.Series) -> Column:
    held = series.dtype.categories.dtype if isinstance(series.dtype, pd.CategoricalDtype) else series.dtype
    if not pd.api.types.is_object_dtype(held):
        try:
            return _from_arrow(pa.array(series, from_pandas=True))
        except (pa.ArrowException, TypeError, UnicodeError):
            pass  # complex or sparse
    values: list[object] = series.astype(object).tolist()
    for row in np.flatnonzero(series.isna()):
        values[row] = None
    return exact(values)


def _from_polars(kind: str, table: "pl.DataFrame | pl.LazyFrame") -> Frame:
    whole = table.lazy().collect() if hasattr(table, "collect") else table
    return Frame(kind, whole.columns, whole.height, lambda at, rows: _from_polars_series(whole.to_series(at).head(rows)))


def _from_polars_series(series: "pl.Series") -> Column:
    # Arrow would get the addresses of objects, and has no integers of 128 bits.
    if str(series.dtype) in ("Object", "Int128", "UInt128"):
        return exact(series.to_list())
    return _from_arrow(series.to_arrow())


_VIEWS = {"string_view": pa.large_string(), "binary_view": pa.large_binary()}


def _from_arrow(values: "pa.Array | pa.ChunkedArray") -> Column:
    """Leave only types that Parquet can hold."""
    column = values if isinstance(values, pa.ChunkedArray) else pa.chunked_array([values])
    if str(column.type) in _VIEWS:
        return column.cast(_VIEWS[str(column.type)])
    has_views = pa.types.is_dictionary(column.type) and str(column.type.value_type) in _VIEWS
    if pa.types.is_interval(column.type):
        return texts(column.to_pylist())
    if has_views or pa.types.is_union(column.type) or pa.types.is_run_end_encoded(column.type):
        return exact(column.to_pylist())
    return column
