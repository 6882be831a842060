"""The manual's examples run, and the manual names everything that is public."""

import doctest
import re
import shlex
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest

import deplen
from deplen.cli.main import commands
from deplen.config import KEYS, resolve
from deplen.measures.columns import catalogue
from deplen.read.findings import MALFORMED
from treebanks import cli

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


@pytest.mark.parametrize("name", [name for name in PAGES if blocks(name, "sh")])
def test_shell_examples(name, checkout):
    """Blocks that install, download or need a cluster are marked `console`, and are not run.

    deplen's commands run in this process. The lines between them write files, and go to bash.
    """
    script = "".join(blocks(name, "sh"))
    assert "deplen fetch" not in script
    for part in filter(str.strip, re.split(r"(?m)^(deplen .*)$", script)):
        if part.startswith("deplen "):
            cli(*shlex.split(re.sub(r" > \S+$", "", part))[1:])
        elif bash := shutil.which("bash"):
            subprocess.run([bash, "-euc", part], check=True)
        else:
            pytest.skip("needs bash")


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


def test_the_readme_leads_to_every_page():
    """`make docs` checks the links themselves, and that the site's navigation has every page."""
    linked = set(re.findall(r"\]\(docs/([\w-]+\.md)\)", text_of("README.md")))
    assert linked == {path.name for path in ROOT.glob("docs/*.md")}


def test_the_public_names_are_exactly_those_of_the_api_reference():
    public = [
        f"{module.__name__}.{name}"
        for module in (deplen, deplen.analysis, deplen.graphs)
        for name in module.__all__
    ]
    listed = re.findall(r"(?m)^::: (\S+)$", text_of("api.md"))
    assert "`deplen.__version__`" in text_of("api.md")
    assert sorted([*listed, "deplen.__version__"]) == sorted(public)


def test_the_pages_that_the_code_names_exist():
    folders = ("src", "tests", "pipelines", "benchmarks")
    code = b"".join(path.read_bytes() for own in folders for path in (ROOT / own).rglob("*.py"))
    named = {name.decode() for name in re.findall(rb"docs/([\w-]+\.md)", code)}
    assert named
    assert named <= set(PAGES)


@pytest.mark.parametrize("name", PAGES)
def test_the_modules_that_are_named_exist(name):
    folders = ("src", "tests", "pipelines", "benchmarks")
    modules = [path for folder in folders for path in (ROOT / folder).rglob("*.py")]
    named = re.findall(r"`([a-z_/]+\.py)`", text_of(name))
    assert not [own for own in named if not any(path.match(own) for path in modules)]


def test_keys_flags_and_reasons_are_documented():
    keys = re.search(r"(?ms)^## Keys$.*?^## ", text_of("running.md"))[0]
    assert re.findall(r"^\| `([a-z_.]+)` \|", keys, re.M) == list(KEYS)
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
