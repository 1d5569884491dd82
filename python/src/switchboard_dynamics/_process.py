"""One run of the binary, which never outlives its call."""

import contextlib
import queue
import subprocess
import threading
from collections.abc import Callable
from pathlib import Path
from typing import IO

from ._binary import binary
from ._errors import SwitchboardError


def run(arguments: list[str], stdout: Path, hear: Callable[[str], None], hear_last: Callable[[str], None]) -> int:
    """Return the exit status, having given each line of standard error to `hear`.

    After any exception the command is told to stop, and is given time to cancel a cluster's job and to
    remove its work files. What it says meanwhile goes to `hear_last`. A second interrupt kills it.
    """
    try:
        with stdout.open("wb") as sink:
            process = subprocess.Popen(
                [binary(), *arguments],
                stdin=subprocess.PIPE,
                stdout=sink,
                stderr=subprocess.PIPE,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
    except OSError as error:
        raise SwitchboardError(f"cannot start {binary()}: {error.strerror}") from None
    assert process.stdin is not None
    assert process.stderr is not None
    lines = _Lines(process.stderr)
    try:
        try:
            lines.feed(hear)
        except BaseException:
            with contextlib.suppress(OSError):
                process.stdin.write(b"\n")  # closing would not do, since a fork of ours may hold the pipe too
                process.stdin.flush()
            lines.feed(hear_last)
            raise
        return process.wait()
    finally:
        process.kill()
        process.wait()
        with contextlib.suppress(OSError):
            process.stdin.close()


class _Lines:
    """Reads in a thread, because Windows and some notebooks cannot interrupt a read from a pipe."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._lines: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._reader = threading.Thread(target=self._read, args=(stream,), daemon=True)
        self._reader.start()

    def _read(self, stream: IO[bytes]) -> None:
        with stream:
            for line in stream:
                self._lines.put(line.decode(errors="replace"))
        self._lines.put("")  # wakes feed at once

    def feed(self, hear: Callable[[str], None]) -> None:
        while self._reader.is_alive() or not self._lines.empty():
            try:
                line = self._lines.get(timeout=0.1)
            except queue.Empty:
                continue
            if line:
                hear(line)
            else:
                self._reader.join()
