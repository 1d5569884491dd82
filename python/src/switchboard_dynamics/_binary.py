"""Where the installer has put the binary."""

import functools
import sys
from importlib import metadata
from pathlib import Path

from ._errors import SwitchboardError


@functools.cache
def binary() -> Path:
    """Return the path of the `switchboard` command that came with this package, never another on the PATH."""
    name = "switchboard.exe" if sys.platform == "win32" else "switchboard"
    # pip install --target puts scripts here, but records another place.
    places = [Path(__file__).parent.parent / "bin" / name]
    places += [Path(str(file.locate())) for file in metadata.files("switchboard-dynamics") or [] if file.name == name]
    for place in places:
        if place.is_file():
            return place.resolve()
    raise SwitchboardError(f"the binary {name} is missing from this environment; install switchboard-dynamics again")
