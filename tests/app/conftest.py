import contextlib

import pytest

from local_page import STUDY, Visitor, serving, write_essays
from treebanks import cli, write


@pytest.fixture
def visit():
    """Call this with a folder, to start its page and get a visitor."""
    with contextlib.ExitStack() as servers:
        yield lambda folder: Visitor(servers.enter_context(serving(folder)))


@pytest.fixture
def folder(tmp_path):
    return write_essays(tmp_path / "study")


@pytest.fixture
def page(visit, folder):
    """Essays and a spreadsheet, and nothing done yet."""
    return visit(folder)


@pytest.fixture
def measured(page, folder):
    """The same, with a hand-written config that has been run."""
    cli("run", write(folder / "study.toml", STUDY))
    return page


@pytest.fixture(scope="module")
def explored(tmp_path_factory):
    """As `measured`, for the tests that change nothing."""
    folder = write_essays(tmp_path_factory.mktemp("study"))
    cli("run", write(folder / "study.toml", STUDY))
    with serving(folder) as server:
        yield Visitor(server)
