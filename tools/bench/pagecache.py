"""Every timed run starts from a warm page cache."""

from collections.abc import Iterable
from pathlib import Path


def warm(paths: Iterable[Path]) -> None:
    buffer = bytearray(1 << 22)
    for path in paths:
        with path.open("rb", buffering=0) as file:
            while file.readinto(buffer):
                pass
