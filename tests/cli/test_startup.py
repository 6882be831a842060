"""What is loaded and compiled, and when."""

import io
import pkgutil
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

import deplen
from deplen.cli.main import commands
from deplen.engine.progress import progress
from treebanks import as_a_user, block, cli, write

HEAVY = {"numpy", "numba", "pyarrow", "pandas", "scipy.linalg", "matplotlib", "networkx"}
KERNEL = (
    "from deplen.native.compiled import kernel\n{imports}\n@kernel\ndef {name}(): return {value}"
)


def imported_by(*arguments):
    report = cli(*arguments, env=as_a_user() | {"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    return set(re.findall(r"\| +(\S+)$", report, re.MULTILINE))


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_loads_nothing_heavy(flag):
    imported = imported_by(flag)
    assert "click" in imported
    assert not imported & HEAVY


def test_the_main_job_loads_only_what_it_needs(tmp_path):
    path = write(tmp_path / "x.conllu", block([0, 1], "X PUNCT") + block([1]))
    cli("measure", path, "--out", tmp_path / "compiling")
    imported = imported_by("measure", path, "--out", tmp_path / "out")
    assert imported & HEAVY == {"numpy", "numba", "pyarrow"}
    assert not imported & {"deplen.graphs", "deplen.analysis", "distributed", "conllu"}


@pytest.mark.parametrize("name", commands.commands)
def test_each_command_has_an_example(name):
    assert re.search(rf"Examples?:.*deplen {name}", commands.commands[name].help, re.DOTALL)


def test_mistakes_have_their_exit_status(tmp_path):
    path = write(tmp_path / "x.conllu", block([0]) + block([1]))
    measure = ["measure", path, "--out", tmp_path / "out"]
    assert "line 3" in cli(*measure, "--strict", status=1).stderr
    assert "1 cycle" in cli(*measure).stdout
    assert "min_words" in cli(*measure, "--set", "prepare.minwords=2", status=2).stderr
    assert "another output folder" in cli("measure", path, "--out", path, status=2).stderr
    assert "Check the path" in cli("run", tmp_path / "none.toml", status=2).stderr
    assert "deplen measure" in cli("run", path, status=2).stderr
    assert "--sample" in cli("run", status=2).stderr


@pytest.mark.parametrize(("flag", "status"), [("--version", 0), ("--no-such-flag", 2)])
def test_the_quick_exit_comes_after_all_clean_up_and_output(flag, status):
    script = f"""
import atexit, sys, deplen.cli
class Freed:
    def __del__(self): sys.stdout.write(" and torn down")
freed, module = Freed(), sys.modules["deplen.cli.main"]
module._tune_process = lambda: atexit.register(sys.stdout.write, "cleaned up")
sys.argv = ["deplen", "{flag}"]
deplen.cli.main_in_own_process()
"""
    buffered = as_a_user() | {"PYTHONUNBUFFERED": ""}
    done = subprocess.run([sys.executable, "-c", script], env=buffered, capture_output=True)
    assert done.returncode == status
    assert done.stdout.endswith(b"cleaned up")


def test_no_module_hides_a_public_name():
    assert not {module.name for module in pkgutil.iter_modules(deplen.__path__)} & {*deplen.__all__}
    assert all(hasattr(deplen, name) for name in deplen.__all__)


def test_compiled_code_is_shared_safely_and_never_stale(tmp_path):
    package = shutil.copytree(Path(deplen.__file__).parent, tmp_path / "deplen")
    script = "import deplen; print(deplen.Tree([0, 1, 2]).centroid)"
    options = {"cwd": tmp_path, "env": as_a_user() | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}}
    options |= {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}

    def start(script=script):
        return subprocess.Popen([sys.executable, "-B", "-c", script], **options)

    together = [process.communicate()[0] for process in [start(), start()]]
    assert [output[-2:] for output in together] == ["2\n"] * 2
    assert "Compiling" in "".join(together)
    assert start().communicate()[0] == "2\n"
    for file in tmp_path.glob("cache/kernels/*.bin"):
        file.write_bytes(file.read_bytes()[:-9])
    assert start().communicate()[0].endswith("seconds.\n2\n")

    # Edit a kernel that is called from another file.
    write(package / "callee.py", KERNEL.format(imports="", name="inner", value="41"))
    imports = "from deplen.callee import inner"
    write(package / "caller.py", KERNEL.format(imports=imports, name="outer", value="inner() + 1"))
    script = "from deplen.caller import outer; print(outer())"
    assert start(script).communicate()[0].endswith("42\n")
    write(package / "callee.py", KERNEL.format(imports="", name="inner", value="99"))
    assert start(script).communicate()[0].endswith("100\n")


@pytest.mark.parametrize("on_terminal", [True, False])
def test_progress_shows_bytes_on_a_terminal_only(on_terminal, monkeypatch):
    screen = io.StringIO()
    screen.isatty = lambda: on_terminal
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.delitem(sys.modules, "ipykernel", raising=False)
    with progress(4_000_000) as advance:
        time.sleep(0.3)
        advance(1_000_000)
    assert bool(re.search(r"1.00M/4.00M \[.*<", screen.getvalue())) == on_terminal
