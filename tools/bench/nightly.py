"""Times drivers --incremental beside a full run of the same night, and checks that their answers agree."""

import json
import os
import shutil
import statistics
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from pagecache import warm

DAYS, FILES_A_DAY = 30, 10
GIB = 1 << 30

# The table has a day more than the window, and then one of 1% more edges between random nodes.
FIRST = f"day < {DAYS}"
NIGHTS = {"1% more edges": f"day != {DAYS}", "window moved by a day": f"day BETWEEN 1 AND {DAYS}"}


@dataclass
class Run:
    seconds: float
    peak: int
    summary: dict


def make_table(switchboard: Path, nodes: int, edges: int, parent: Path) -> Path:
    """Return a folder of days, whose files are links to those of generate."""
    table = parent / f"nightly-{nodes}-{edges}"
    social = ["social", "--edges", edges * (DAYS + 1) // DAYS, "--planted", min(1000, nodes // 100), "--shards", (DAYS + 1) * FILES_A_DAY]
    for name, model in {"social": social, "more": ["er", "--edges", edges // 100]}.items():
        made = parent / f"{table.name}-{name}"
        subprocess.run(map(str, [switchboard, "generate", *model, "--nodes", nodes, "--seed", 1, "-q", "-o", made]), check=True)
        for number, shard in enumerate(sorted(made.glob("*.parquet"))):
            link = table / f"day={number // FILES_A_DAY if name == 'social' else DAYS + 1}" / shard.name
            link.parent.mkdir(parents=True, exist_ok=True)
            if not link.exists():
                link.hardlink_to(shard)
    return table


def drivers(switchboard: Path, table: Path, where: str, out: Path, *flags: str) -> Run:
    warm([*table.glob("*/*"), *out.glob("*/*")])
    start = time.perf_counter()
    process = subprocess.Popen([switchboard, "drivers", table, "--where", where, "-q", "-o", out, *flags], stderr=subprocess.PIPE)
    log = process.stderr.read() if process.stderr else b""
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status != 0:
        raise SystemExit(log.decode(errors="replace"))
    return Run(seconds, usage.ru_maxrss * 1024, json.loads((out / "summary.json").read_text()))


def describe(name: str, runs: list[Run], full: float) -> None:
    seconds = [run.seconds for run in runs]
    median, jobs = statistics.median(seconds), ", ".join(f"{job['name']} {job['seconds']:.1f}" for job in runs[-1].summary["timings"]["jobs"])
    spread = f"{min(seconds):.2f}-{max(seconds):.2f}"
    print(f"  {name:24} {median:9.2f} {spread:>15} {len(runs):5} {max(run.peak for run in runs) / GIB:9.2f} {median / full:7.2f}  {jobs}", flush=True)


def run_nights(switchboard: Path, table: Path, scratch: Path, turns: int, answer: Callable[[Path], str]) -> None:
    first = drivers(switchboard, table, FIRST, scratch / "first", "--incremental")
    nodes, state = first.summary["nodes"], first.summary["incremental"]["state_bytes"]
    print(f"\nnightly: {first.summary['edges']:,} edges in {DAYS} days, {nodes:,} nodes; the state has {state / nodes:.1f} bytes a node")
    print(f"  {'':24} {'median s':>9} {'range':>15} {'runs':>5} {'peak GiB':>9} {'× full':>7}  jobs")
    for name, where in NIGHTS.items():
        full: list[Run] = []
        reruns: list[Run] = []
        for _ in range(turns):
            shutil.rmtree(scratch / "full", ignore_errors=True)
            shutil.rmtree(scratch / "rerun", ignore_errors=True)
            shutil.copytree(scratch / "first", scratch / "rerun", copy_function=os.link)  # no file of a result is ever rewritten
            full.append(drivers(switchboard, table, where, scratch / "full"))
            reruns.append(drivers(switchboard, table, where, scratch / "rerun", "--incremental"))
        if answer(scratch / "full") != answer(scratch / "rerun"):
            raise SystemExit(f"{name}: the answers differ")
        median = statistics.median(run.seconds for run in full)
        describe("full run", full, median)
        describe(name, reruns, median)
        print(f"  {'':24} {reruns[-1].summary['incremental']}")
    describe("first run", [first], median)
