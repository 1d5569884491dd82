import json
import os
import subprocess
import tempfile
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def scratch(tmp_path, tmp_path_factory, monkeypatch):
    """Work in an empty folder, and see that no call leaves a temporary file."""
    temporary = tmp_path_factory.mktemp("temporary")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TMPDIR", str(temporary))
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    yield temporary
    assert list(temporary.iterdir()) == []


@pytest.fixture(scope="session")
def checkout():
    return Path(os.environ.get("SWITCHBOARD_CHECKOUT", Path(__file__).parents[2])).resolve()


@pytest.fixture(scope="session")
def command():
    """Run the command that is on the PATH, and return what it prints."""

    def run(*arguments):
        printed = subprocess.run(["switchboard", *map(str, arguments)], capture_output=True, text=True, check=True).stdout
        return json.loads(printed) if "--json" in arguments else printed

    return run
