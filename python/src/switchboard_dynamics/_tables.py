"""Hand a table of edges to the command as Parquet."""

from dataclasses import dataclass, field

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ._call import Call, Json
from ._columns import Column, as_neighbours, kind_of, objects, padded, texts
from ._errors import SwitchboardError, UsageError
from ._flags import Flags, texts_of
from ._frames import Frame
from ._ids import Codebook, can_travel, check_ends
from ._nodelists import NodeList, write_nodes

# More rows than the command looks at to choose columns and to doubt weights.
_HEAD = 4096
_FEW_WORDS = 16


@dataclass
class Staged:
    """A graph as the command takes it."""

    paths: list[str]
    flags: Flags
    codebook: Codebook | None = None
    declared: NodeList | None = field(default=None, kw_only=True)
    has_own_labels: bool = field(default=True, kw_only=True)


def reads_other_columns(flags: Flags) -> bool:
    return not flags.keys().isdisjoint({"where", "drop_zeros", "count", "direction"})


def _may_be_directions(head: pa.ChunkedArray) -> bool:
    """The command finds a column of arrows or of U and D unaided, and then needs all its rows."""
    return kind_of(head) == "text" and len(head.unique()) <= _FEW_WORDS


def stage_table(call: Call, frame: Frame, declared: NodeList | None, flags: Flags) -> Staged:
    """Write edges, and the `declared` nodes, which count even if no edge has them."""
    if not frame.names:
        raise SwitchboardError(f"the {frame.kind} needs two columns, for the sources and targets of edges")
    staged = Staged([call.graph_file(frame.kind, "edges.parquet", f"the {frame.kind}")], dict(flags), declared=declared)
    head = {name: frame.approximation(name, _HEAD) for name in frame.names}
    chosen, inspection = _choose_ends(call, staged.paths[0], head, flags)
    # A name that is not among the columns is that of a field in a struct.
    ends = {name: frame.column(name) for name in chosen if name in frame.names}
    in_full = reads_other_columns(flags) or len(ends) < len(set(chosen))
    lists = _neighbours(ends)
    plain = ends | {name: pc.list_flatten(column) for name, column in lists.items()}
    if can_travel([*plain.values(), *([declared.ids] if declared else [])]):
        ends |= lists
    else:
        _check_numbering(flags, chosen, ends)
        _repeat_choice(call, inspection)
        ends = _number(staged, frame, chosen, ends, declared)
    others = {
        name: frame.approximation(name) if in_full or _may_be_directions(head[name]) else padded(head[name], frame.rows)
        for name in frame.names
        if name not in ends
    }
    # Half a million rows keep every core busy on a graph of a few million.
    pq.write_table(pa.table(head | others | ends), staged.paths[0], row_group_size=2**19)
    if declared:
        ids = staged.codebook.encode(declared.ids) if staged.codebook else declared.ids
        staged.flags["nodes"] = write_nodes(call, ids, declared.labels)
    return staged


def _choose_ends(call: Call, path: str, head: dict[str, pa.ChunkedArray], flags: Flags) -> tuple[list[str], Json]:
    """Ask the command, so that a table is read as its file would be."""
    given = [str(flags[end]) for end in ("source", "target") if end in flags]
    if len(given) == 2 and all(name in head for name in given):
        return given, {}
    # The command takes no dates or the like for ids, but here a column that is given as an end may hold anything.
    named = {name for at, name in enumerate(head) if name in given or str(at + 1) in given}
    spelt = {name: texts(objects(head[name])) for name in named if kind_of(head[name]) is None and not pa.types.is_struct(head[name].type)}
    pq.write_table(pa.table(head | spelt), path)
    relevant = {name: flags[name] for name in ("source", "target", "bipartite", "count", "direction", "drop_zeros", "missing") if name in flags}
    inspection = call.run("inspect", [path], relevant | {"json": True, "skip_invalid": True}).json()
    columns = inspection["files"][0]["columns"]
    return [columns["source"], columns["target"]], inspection


def _neighbours(ends: dict[str, Column]) -> dict[str, pa.ChunkedArray]:
    """Return the end that lists a node's neighbours, if one does. Lists at both ends are ids."""
    lists = {name: found for name, column in ends.items() if (found := as_neighbours(column)) is not None}
    return lists if len(lists) < len(ends) else {}


def _repeat_choice(call: Call, inspection: Json) -> None:
    """The run itself cannot say which columns were chosen, since it is given them by name."""
    for notice in inspection.get("notices", []):
        if "--source" in notice:
            call.notice(notice)


def _check_numbering(flags: Flags, chosen: list[str], ends: dict[str, Column]) -> None:
    if any(name not in ends for name in chosen):
        raise UsageError("ids in a struct must be integers or text, and of one type; make columns of them")
    for name, what in {"bipartite": "bipartite=", "fold_hex": "fold_hex=", "id_type": "id_type=", "nodes": "a file of nodes"}.items():
        if flags.get(name):
            raise UsageError(f"{what} needs ids that are all integers or all text, and this graph has others")


def _number(staged: Staged, frame: Frame, chosen: list[str], ends: dict[str, Column], declared: NodeList | None) -> dict[str, Column]:
    """Give `staged` a codebook, and return the columns to write for the ends."""
    described = {name: f'the {frame.kind}: column "{name}"' for name in ends}
    check_ends({described[name]: column for name, column in ends.items()})
    words = set(",".join(texts_of("missing", staged.flags.pop("missing", []))).split(","))
    values = {name: _without(words - {"", "none"}, objects(column)) for name, column in ends.items()}
    listed = {"the list of nodes": objects(declared.ids)} if declared else {}
    staged.codebook = Codebook(listed | {described[name]: values[name] for name in ends})
    if frame.is_table:
        staged.codebook.check_doubts(f"the {frame.kind}", usual_are_ids="none" in words)
    # A filter must see the ids themselves.
    stand_ins = {name: f"{name} (numbered)" if reads_other_columns(staged.flags) else name for name in ends}
    staged.flags |= {"source": stand_ins[chosen[0]], "target": stand_ins[chosen[1]]}
    return {stand_ins[name]: staged.codebook.encode(values[name]) for name in ends}


def _without(words: set[str], ids: list[object]) -> list[object]:
    return [None if (str(node) or "empty") in words else node for node in ids] if words else ids
