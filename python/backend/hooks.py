"""Give the wheel its version, the binary, and the notices of what is linked into that.

GOOS and GOARCH choose another platform than this one. SWITCHBOARD_BINARY names a binary that has been built for it already.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.config import BuilderConfig
from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "internal/base/release"
MODULE = "github.com/switchboard-dynamics/switchboard"

# A static binary suits either C library. macOS 12 is the oldest that Go supports.
PLATFORMS = {
    "linux/amd64": "manylinux_2_17_x86_64.manylinux2014_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux_2_17_aarch64.manylinux2014_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
}


def git(*arguments: str) -> str:
    """Return "" for source that came without its history."""
    if not (ROOT / ".git").exists() or not shutil.which("git"):
        return ""
    return subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, text=True, check=False).stdout.strip()


def commit() -> str:
    return git("describe", "--always", "--dirty=.dirty", "--abbrev=12", "--exclude=*")


def go(*arguments: str, **settings: str) -> str:
    if not shutil.which("go"):
        sys.exit("switchboard-dynamics: building from source needs Go (https://go.dev/dl); a wheel needs none")
    done = subprocess.run(["go", *arguments], cwd=ROOT, env=os.environ | settings, stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"switchboard-dynamics: go {arguments[0]} failed")
    return done.stdout.strip()


class Version(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        """Only the tagged commit has the plain number, so that pip tells every other build from it."""
        if not (ROOT / RELEASE).is_dir():
            sys.exit("switchboard-dynamics: the Go source is missing; build from a clone of the whole repository")
        number, built = (ROOT / RELEASE / "version.txt").read_text().strip(), commit()
        is_release = f"v{number}" in git("tag", "--points-at", "HEAD").split() and not built.endswith(".dirty")
        metadata["version"] = number if is_release or not built else f"{number}+g{built}"


class Binary(BuildHookInterface[BuilderConfig]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if self.target_name != "wheel":
            sys.exit("switchboard-dynamics: there is no sdist, as the Go source lies outside this folder; build a wheel")
        self.scratch = tempfile.TemporaryDirectory()
        system, architecture = go("env", "GOOS", "GOARCH").split()
        name = "switchboard.exe" if system == "windows" else "switchboard"
        tags = "-tags=" + (ROOT / "tools/release/tags.txt").read_text().strip()
        binary = os.environ.get("SWITCHBOARD_BINARY") or os.path.join(self.scratch.name, name)
        if not os.environ.get("SWITCHBOARD_BINARY"):
            go("build", tags, f"-ldflags=-s -w -X {MODULE}/{RELEASE}.commit={commit()}", "-o", binary, "./cmd/switchboard", CGO_ENABLED="0")
        notices = Path(self.scratch.name, "THIRD-PARTY-NOTICES.txt")
        go("run", tags, "./tools/release/notices", "-o", str(notices), binary, CGO_ENABLED="0", GOOS="", GOARCH="")
        here = sysconfig.get_platform().replace("-", "_").replace(".", "_")
        build_data["tag"], build_data["pure_python"] = "py3-none-" + PLATFORMS.get(f"{system}/{architecture}", here), False
        build_data["shared_scripts"][binary] = name
        build_data["extra_metadata"][str(notices)] = notices.name

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
