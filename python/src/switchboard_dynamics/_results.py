"""What the functions return."""

import functools
import html
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ._call import Json
from ._errors import SwitchboardError
from ._flags import Location
from ._stored import StoredTable


@dataclass(eq=False, repr=False)
class Result:
    """The answer of an analysis."""

    __module__ = "switchboard_dynamics"

    summary: Json
    """What the command prints for `--json`."""
    notices: list[str]
    """What was decided on good evidence, such as the choice of columns."""
    output: str | None
    """The result directory, if `output=` named one."""
    _headline: str
    _table: pd.DataFrame | StoredTable | None

    @functools.cached_property
    def table(self) -> pd.DataFrame:
        """The main table, with the caller's own ids. After `output=`, it is read at the first use."""
        if self._table is None:
            raise SwitchboardError("there is no table, since the call had table=False")
        return self._table.read() if isinstance(self._table, StoredTable) else self._table

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self._headline}>"

    def _repr_html_(self) -> str:
        headline = f"<p>{html.escape(self._headline)}</p>"
        if not isinstance(self._table, pd.DataFrame) or self._table.empty:
            return headline
        # The classes keep MathJax from reading an id with dollar signs as a formula.
        return headline + self._table.to_html(max_rows=10, show_dimensions=True, classes="tex2jax_ignore mathjax_ignore")


class Verdict(Result):
    """The answer of `verify`, which is true if the drivers control the network. Its table has the first 1,000 missing nodes."""

    __module__ = "switchboard_dynamics"

    @property
    def controllable(self) -> bool:
        return bool(self.summary["controllable"])

    def __bool__(self) -> bool:
        return self.controllable


@dataclass(eq=False, repr=False)
class Report(Result):
    """A page that needs no network. A notebook displays it. Its table has a row of counts for each model."""

    __module__ = "switchboard_dynamics"

    html: str

    def save(self, path: Location) -> None:
        """Write the page to a local file, in place of what is there."""
        Path(path).expanduser().write_bytes(self.html.encode())

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles and the notebook's apart.
        style = "width: 100%; height: 720px; border: 0; resize: vertical"
        return f'<iframe title="switchboard report" sandbox style="{style}" srcdoc="{html.escape(self.html)}"></iframe>'
