"""`help()` names every parameter of everything public, and no two classes share a name.

The examples themselves are run by pytest's `--doctest-modules`.
"""

import ast
import collections
import doctest
import functools
import inspect
import re
from pathlib import Path

import pytest

import deplen


def public_objects():
    """Each public function and class, and the methods and properties that deplen gives those."""
    for module in (deplen, deplen.analysis, deplen.graphs):
        for name in module.__all__:
            if callable(found := getattr(module, name)):
                yield f"{module.__name__}.{name}", found
            if inspect.isclass(found):
                for own, member in own_members(found):
                    yield f"{module.__name__}.{name}.{own}", member


def own_members(kind):
    for name in dir(kind):
        member = inspect.getattr_static(kind, name)
        if isinstance(member, property | functools.cached_property):
            member = member.fget if isinstance(member, property) else member.func
        member = getattr(member, "__func__", member)  # Of a class method or a static one.
        is_ours = inspect.isfunction(member) and member.__module__.startswith("deplen.")
        if is_ours and not name.startswith("_"):
            yield name, member


def section(docstring, title):
    found = re.search(rf"(?ms)^{title}\n-+\n(.*?)(?=^\w[\w ]*\n-+\n|\Z)", docstring)
    return found[1] if found else ""


def described_in(text):
    """The names of a section's entries, such as `a, b : int`, that have a description below."""
    entries = re.findall(r"(?m)^(\S[^:\n]*)(?::.*)?\n {4}\S", text)
    return {name.strip(" *\\") for entry in entries for name in entry.split(",")}


PUBLIC = dict(public_objects())
# These take a message, as all exceptions do, and have no signature of their own.
EXCEPTIONS = {name for name in PUBLIC if Exception in getattr(PUBLIC[name], "__mro__", ())}


@pytest.mark.parametrize("name", [name for name in PUBLIC if name not in EXCEPTIONS])
def test_each_parameter_is_described(name):
    found = PUBLIC[name]
    docstring = inspect.cleandoc(found.__doc__ or "")
    described = described_in(section(docstring, "Parameters"))
    parameters = set(inspect.signature(found).parameters) - {"self", "cls"}
    assert described <= parameters
    if inspect.isclass(found):  # The fields of a result may stand under Attributes.
        described |= described_in(section(docstring, "Attributes"))
    assert {own for own in parameters if not own.startswith("_")} <= described


@pytest.mark.parametrize("name", PUBLIC)
def test_there_is_an_example_that_runs(name):
    examples = section(inspect.cleandoc(PUBLIC[name].__doc__ or ""), "Examples")
    parsed = doctest.DocTestParser().get_examples(examples)
    assert [example for example in parsed if not example.options.get(doctest.SKIP)]


@pytest.mark.parametrize("name", [name for name in PUBLIC if inspect.isfunction(PUBLIC[name])])
def test_what_comes_back_is_described(name):
    docstring = inspect.cleandoc(PUBLIC[name].__doc__ or "")
    returns_nothing = inspect.signature(PUBLIC[name]).return_annotation in (None, "None")
    assert returns_nothing or section(docstring, "Returns") or section(docstring, "Yields")


def test_no_two_classes_share_a_name():
    package, files = Path(deplen.__file__).parent, collections.defaultdict(list)
    for path in package.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ClassDef):
                files[node.name].append(path.relative_to(package).as_posix())
    assert "Tree" in files
    assert not {name: paths for name, paths in files.items() if len(paths) > 1}
