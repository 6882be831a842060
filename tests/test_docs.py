"""The manual's examples run, and the manual names everything that is public."""

import doctest
import inspect
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import deplen
from deplen.cli.main import commands
from deplen.config import KEYS, resolve
from deplen.measures.columns import catalogue
from deplen.read.findings import MALFORMED
from treebanks import as_a_user, cli

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])}


def text_of(name):
    return PAGES[name].read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(name), re.MULTILINE | re.DOTALL)


@pytest.fixture(scope="session")
def first_checkout(tmp_path_factory):
    """What a reader has after the README's first commands."""
    home = tmp_path_factory.mktemp("checkout")
    for folder in ("configs", "pipelines", "src/deplen/sample"):
        shutil.copytree(ROOT / folder, home / folder)
    cli("run", "--sample", cwd=home)
    return home


@pytest.fixture
def checkout(first_checkout, tmp_path, monkeypatch):
    shutil.copytree(first_checkout, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name, "pycon")])
def test_python_examples(name, checkout):
    failed, attempted = doctest.testfile(str(PAGES[name]), module_relative=False, encoding="utf-8")
    assert attempted
    assert not failed


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name, "sh")])
def test_shell_examples(name, checkout):
    """Blocks that install, download or need a cluster are marked `console`, and are not run."""
    script = "".join(blocks(name, "sh"))
    assert "deplen fetch" not in script
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    subprocess.run(["bash", "-euc", script], env=as_a_user() | {"PATH": path}, check=True)


@pytest.mark.parametrize("name", PAGES)
def test_commands_can_be_typed_in_every_shell(name):
    """Windows' cmd has no single quotes, comments or lines that go on after a backslash."""
    commands = re.findall(r"(?m)^(?:\$ )?(deplen .*)", "".join(blocks(name, "(?:sh|console)")))
    commands += re.findall(r"`((?:deplen |--[a-z-]+ )[^`]*)`", text_of(name))
    assert not [own for own in commands if re.search(r"'| #|\\$", re.sub('"[^"]*"', "", own))]


@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name, "toml")])
def test_config_examples(name):
    for example in blocks(name, "toml"):
        assert resolve(tomllib.loads(example)).inputs


@pytest.mark.parametrize("name", PAGES)
def test_links_lead_somewhere(name):
    for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(name)):
        path = PAGES[name].parent / target if target else PAGES[name]
        assert path.exists()
        if heading:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert heading in [
                re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
            ]


@pytest.mark.parametrize(
    ("module", "page"),
    [(deplen, "library.md"), (deplen.analysis, "analysis.md"), (deplen.graphs, "graphs.md")],
)
def test_public_names_are_documented(module, page):
    assert not [n for n in module.__all__ if not re.search(rf"`[\w.]*\b{n}\b", text_of(page))]


def test_signatures_are_those_of_the_code():
    pages = {"library.md": deplen, "graphs.md": deplen.graphs}
    pages |= dict.fromkeys(["analysis.md", "figures.md"], deplen.analysis)
    checked = set()
    for page, module in pages.items():
        for name, printed in re.findall(r"(?m)(?:^\| `|`analysis\.)(\w+)(\(.*?\))`", text_of(page)):
            if inspect.isfunction(function := getattr(module, name, None)):
                own = inspect.signature(function).parameters.values()
                bare = inspect.Signature([p.replace(annotation=p.empty) for p in own])
                assert printed == str(bare).replace("'", '"'), name
                checked.add(function)
    public = [getattr(module, name) for module in pages.values() for name in module.__all__]
    assert checked == set(filter(inspect.isfunction, public))


@pytest.mark.parametrize("name", PAGES)
def test_the_modules_that_are_named_exist(name):
    folders = ("src", "tests", "pipelines", "benchmarks")
    modules = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    named = re.findall(r"`([a-z_/]+\.py)`", text_of(name))
    assert not [own for own in named if not any(path.match(own) for path in modules)]


def test_keys_flags_and_reasons_are_documented():
    assert re.findall(r"^\| `([a-z_.]+)` \| [^|]* \|.* \|$", text_of("config.md"), re.M) == list(
        KEYS
    )
    manual = "".join(map(text_of, PAGES))
    for name, command in commands.commands.items():
        flags = [flag for option in command.params for flag in option.opts if flag[0] == "-"]
        assert not [word for word in [f"deplen {name}", *flags] if word not in manual]
    assert set(re.findall(r"^\| `(\w+)` .* yes \|$", text_of("input.md"), re.M)) == MALFORMED


def test_the_columns_page_and_command_follow_the_declarations():
    declared = [row for rows in catalogue().values() for row in rows]
    assert re.findall(r"^\| `(\S+)` \| (\w+) \| (.*) \|$", text_of("columns.md"), re.M) == declared
    listed = cli("columns").stdout
    assert all(f"\n{name} " in listed and meaning in listed for name, _, meaning in declared)
