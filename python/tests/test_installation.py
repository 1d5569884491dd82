import doctest
import re
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import switchboard_dynamics as sb


def test_the_command_is_on_the_path_and_has_the_packages_version(command):
    assert Path(shutil.which("switchboard")).resolve() == sb.binary()
    number, commit = re.fullmatch(r"switchboard version v([\d.]+)(?:\+(.+))?\n", command("--version")).groups()
    assert sb.__version__ in (number, f"{number}+g{commit}")
    assert subprocess.check_output([sys.executable, "-m", "switchboard_dynamics", "--version"], text=True) == command("--version")


def test_the_package_needs_no_path(monkeypatch):
    monkeypatch.setenv("PATH", "")
    script = "import sys, switchboard_dynamics as sb; sb.drivers([(1, 2)]); print({'networkx', 'igraph', 'polars', 'scipy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_the_wheel_has_types_and_notices():
    files = {file.name: file for file in metadata.files("switchboard-dynamics")}
    assert "py.typed" in files
    notices = files["THIRD-PARTY-NOTICES.txt"].read_text("utf-8")
    for words in ("The Go standard library", "github.com/apache/beam/sdks/v2", "SIL OPEN FONT LICENSE", "NOTICE.txt"):
        assert words in notices


def test_the_examples_of_the_manual(checkout):
    shutil.copytree(checkout / "testdata", "testdata")
    assert doctest.testmod(sb) == (0, 2)
    for page in ("README.md", "docs/python.md"):
        text = "\n\n".join(re.findall(r"```pycon\n(.*?)```", (checkout / page).read_text("utf-8"), re.DOTALL))
        outcome = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(doctest.DocTestParser().get_doctest(text, {}, page, page, 0))
        assert outcome.attempted > 0
        assert outcome.failed == 0
