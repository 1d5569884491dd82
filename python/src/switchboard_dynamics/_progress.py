"""Showing how far a run has come: in a notebook, on a terminal, or as lines of a log."""

import shutil
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol


@dataclass(frozen=True)
class Progress:
    """The state of one job of a run. `edges` and `share` stay 0 when its workers are on a cluster."""

    stage: str
    """What the job does, such as "counting degrees"."""
    line: str
    """All of this as the command's progress bar has it."""
    edges: int = 0
    share: float = 0
    """How much of the input the job has read, from 0 to 1."""
    seconds: float = 0


class Display:
    """Shows nothing."""

    def show(self, progress: Progress) -> None:
        pass

    def clear(self) -> None:
        pass


def display_for(wanted: object) -> Display:
    if callable(wanted):
        return _Callback(wanted)
    if not wanted or sys.stderr is None:
        return Display()
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(shell, "kernel"):
        return _Notebook()
    return _Terminal() if sys.stderr.isatty() else _Log()


class _Callback(Display):
    def __init__(self, callback: Callable[[Progress], object]) -> None:
        self._callback = callback

    def show(self, progress: Progress) -> None:
        self._callback(progress)


class _Paced(Display):
    """Leaves a run of under a second silent."""

    pause = 0.0

    def __init__(self) -> None:
        self._due = time.monotonic() + 1

    def show(self, progress: Progress) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + self.pause
            self.draw(progress.line)

    def draw(self, line: str) -> None:
        print(line, file=sys.stderr, flush=True)


class _Log(_Paced):
    pause = 10.0


class _Terminal(_Paced):
    _drawn = 0

    def draw(self, line: str) -> None:
        line = line[: shutil.get_terminal_size().columns - 1]  # a line that wraps cannot be redrawn
        self._drawn = max(self._drawn, len(line))  # before the print, which an interrupt may follow at once
        print("\r" + line.ljust(self._drawn), end="" if line else "\r", file=sys.stderr, flush=True)
        self._drawn = len(line)

    def clear(self) -> None:
        if self._drawn:
            self.draw("")


class _Output(Protocol):
    def display(self, content: dict[str, str], /, *, raw: bool) -> None: ...
    def update(self, content: dict[str, str], /, *, raw: bool) -> None: ...


class _Notebook(_Paced):
    _output: _Output | None = None

    def draw(self, line: str) -> None:
        content = {"text/plain": line}
        if self._output is None:
            # The handle comes first, since an interrupt may follow the showing at once.
            output = self._output = sys.modules["IPython"].display.DisplayHandle()
            output.display(content, raw=True)
        else:
            self._output.update(content, raw=True)

    def clear(self) -> None:
        if self._output is not None:
            self.draw("")
