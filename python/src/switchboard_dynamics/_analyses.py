"""A function for each command."""

from __future__ import annotations

import base64
import os
import uuid
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING

import pandas as pd

from ._call import Call, Json, calling
from ._errors import UsageError
from ._flags import AnalysisFlags, DriversFlags, Location, ReportFlags, SignificanceFlags, VerifyFlags, checked
from ._inputs import Graph, stage
from ._nodelists import node_list, write_drivers
from ._results import Report, Result, Verdict
from ._stored import StoredTable, is_integer, read_bytes
from ._tables import Staged

if TYPE_CHECKING:
    from typing_extensions import Unpack


def drivers(graph: Graph, *, table: bool = True, **flags: Unpack[DriversFlags]) -> Result:
    """Find the fewest nodes that must be driven to steer every edge, or with `model="liu"` every node.

    The table has `node`, `reason`, `in_degree` and `out_degree`. `table=False` gives only the summary.
    `help(switchboard_dynamics)` says what a graph may be, and `switchboard drivers --help` lists the flags.
    """
    return _analyse("drivers", graph, table, flags)


def nodes(graph: Graph, *, table: bool = True, **flags: Unpack[AnalysisFlags]) -> Result:
    """Say which nodes are in every (critical), some (intermittent) or no (redundant) minimum set of drivers.

    The table has `node`, `role` and the degrees, and with `model="liu"` also `removal`. The arguments are those of `drivers`.
    """
    return _analyse("nodes", graph, table, flags)


def edges(graph: Graph, *, table: bool = True, **flags: Unpack[AnalysisFlags]) -> Result:
    """Class each edge by whether its removal raises (critical), keeps (ordinary) or lowers (distinguished) the number of drivers.

    The table has `source`, `target` and `class`, in order of id. The arguments are those of `drivers`.
    """
    return _analyse("edges", graph, table, flags)


def paths(graph: Graph, *, table: bool = True, **flags: Unpack[AnalysisFlags]) -> Result:
    """Cover the edges with the walks along which control passes, or with `model="liu"` the nodes with stems and buds.

    The table has a row for each edge of a path: `walk`, `step`, `source` and `target`. The arguments are those of `drivers`.
    """
    return _analyse("paths", graph, table, flags)


def significance(graph: Graph, *, table: bool = True, **flags: Unpack[SignificanceFlags]) -> Result:
    """Set the driver fraction beside three null models, with `trials=` random graphs of each, which `seed=` fixes.

    The table has a row for each model and measure. The other arguments are those of `drivers`.
    """
    return _analyse("significance", graph, table, flags)


def verify(graph: Graph, drivers: Result | Location | Iterable[object] | None = None, **flags: Unpack[VerifyFlags]) -> Verdict:
    """Test whether a set of drivers controls the network. One that does not is an answer, and raises nothing.

    `drivers` is a collection of ids, a result of `drivers`, a table with a column `node`, or the path of a file
    or result directory. Without it, the set is the one that `drivers` finds.
    """
    if isinstance(drivers, Result) and drivers.summary["command"] != "drivers":
        raise UsageError(f"drivers= takes a result of drivers, and this is one of {drivers.summary['command']}")
    given = checked({**flags, "drivers": drivers.table if isinstance(drivers, Result) else drivers})
    with calling(given) as call:
        chosen = given.pop("drivers", None)
        staged = stage(call, graph, given, keeps_ids=False)
        if isinstance(chosen, str) and staged.codebook:
            raise UsageError("a file of drivers needs ids that are all integers or all text, and this graph has others; give the nodes themselves")
        if chosen is not None:
            staged.flags["drivers"] = chosen if isinstance(chosen, str) else write_drivers(call, node_list(chosen, "drivers"), staged.codebook)
        outcome = call.attempt("verify", staged.paths, staged.flags | {"json": True})
        if outcome.status not in (0, 1) or outcome.stdout.stat().st_size == 0:
            raise outcome.failure()
        summary = _reworded(call, outcome.json())
    missing = _missing(staged, summary)
    if staged.codebook:
        summary["missing"] = missing
    dtype = summary["id_type"] if is_integer(summary["id_type"]) and not staged.codebook else object
    table = pd.DataFrame({"node": pd.Series(missing, dtype=dtype)})
    if summary.get("missing_labels"):
        table["label"] = [label or None for label in summary["missing_labels"]]
    headline = f"{'' if summary['controllable'] else 'not '}controllable; {outcome.headline}"
    return Verdict(summary, call.notices, None, headline, table)


def report(graph: Graph | Result | Iterable[Result], **flags: Unpack[ReportFlags]) -> Report:
    """Run the analyses that fit, and draw them as one page, which a notebook displays.

    `output=` also writes the page, and `figures=` each plot as SVG and PDF.
    In place of a graph, give result directories, or results that were made with `output=`.
    """
    given = checked(flags)
    with calling(given) as call:
        staged = stage(call, _directories(graph), given, keeps_ids=True)
        file = str(given["output"]) if "output" in given else call.file("report.html", "the page")
        summary = _reworded(call, call.run("report", staged.paths, staged.flags | {"output": file, "json": True}).json())
        page = read_bytes(file)
    drivers_found = ", ".join(f"{model['drivers']:,} in the {model['model'].replace('liu', 'Liu')} model" for model in summary["models"])
    return Report(summary, call.notices, None, f"drivers: {drivers_found}", _models_table(summary["models"]), page.decode())


def _models_table(models: list[Json]) -> pd.DataFrame:
    """Keep a count whole where the other model lacks it."""
    names = dict.fromkeys(name for model in models for name in model)
    is_share = {name: name.endswith("_fraction") or name.startswith("expected_") for name in names if name != "model"}
    return pd.DataFrame(models).astype({name: "float64" if share else "Int64" for name, share in is_share.items()})


def _directories(graph: object) -> object:
    given = graph if isinstance(graph, list | tuple) else [graph]
    if not any(isinstance(item, Result) for item in given):
        return graph
    if any(isinstance(item, Result) and item.output is None for item in given):
        raise UsageError("report takes a result only if it was made with output=; give it the graph itself")
    return [item.output if isinstance(item, Result) else item for item in given]


def _analyse(command: str, graph: object, wants_table: bool, flags: Mapping[str, object]) -> Result:
    given = checked(flags)
    directory, file = (str(given[name]) if name in given else None for name in ("output", "output_file"))
    is_kept = bool(directory or file)
    with calling(given) as call:
        staged = stage(call, graph, given, keeps_ids=is_kept)
        if wants_table and not is_kept:
            file = staged.flags["output_file"] = call.file("table.parquet", "the table")
        outcome = call.run(command, staged.paths, staged.flags | {"json": True})
        summary = _reworded(call, outcome.json())
        if directory and "kept_in" in summary:  # a backfill
            directory = _join(directory, summary["kept_in"])
        files = [file] if file else [_join(str(directory), part["path"]) for part in summary["parts"] if part["path"].startswith(command + "/")]
        stored = StoredTable(files, file is not None, summary["id_type"], staged.codebook, staged.has_own_labels)
        # A directory's table may be huge, and can wait, since no later run writes parts of the same names.
        table = None if not wants_table else stored.read() if file else stored
    return Result(summary, call.notices, directory, outcome.headline, table)


def _join(directory: str, relative: str) -> str:
    return directory.rstrip("/" + os.sep) + "/" + relative


def _reworded(call: Call, summary: Json) -> Json:
    return summary | {"warnings": list(dict.fromkeys(call.warnings + [call.reword(warning) for warning in summary["warnings"]]))}


def _missing(staged: Staged, summary: Json) -> list[object]:
    """Return the ids of which JSON has only the spellings."""
    spelt: list[str] = summary["missing"] or []
    if staged.codebook:
        return [staged.codebook.ids[int(code)] for code in spelt]
    if "missing_base64" in summary:
        return list(map(base64.b64decode, summary["missing_base64"]))
    parsers: dict[str, Callable[[str], object]] = {"text": str, "bytes": str.encode, "uuid": uuid.UUID}
    return list(map(parsers.get(summary["id_type"], int), spelt))
