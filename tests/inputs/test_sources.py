"""`source` never confuses two folders, and has one shape for files that lie alike."""

import random

import pytest

from deplen.inputs.discover import discover
from treebanks import block, measure, packed, write

ONE = block([0])


def lay_out(folder, files):
    return [write(folder / f"{name}.conllu", ONE) for name in files.split()]


@pytest.mark.parametrize(
    ("inputs", "files", "sources"),
    [
        ("pre post", "pre/A2/ann pre/A2/bob post/A2/ann post/A2/cem", None),
        ("pre post", "pre/A2/bob post/A2/cem", None),
        ("pre post", "pre/A2/bob pre/B1/dan post/A2/cem post/notes", None),
        ("pre/*/*.conllu post/**", "pre/A2/bob post/A2/cem", None),
        ("pre post/A2", "pre/A2/bob post/A2/cem", None),
        ("A2 B1", "A2/ann A2/bob B1/ann B1/cem", None),
        ("A2 post", "A2/bob post/A2/cem", None),
        ("pre/A2/ann.conllu pre", "pre/A2/ann pre/A2/bob", "A2/ann A2/bob"),
        # These were right from the first release on.
        ("A2 B1", "A2/ann B1/bob", "ann bob"),
        ("x/y/A2 z/B1", "x/y/A2/ann z/B1/ann", "A2/ann B1/ann"),
        ("pre post", "pre/A2/bob post/B1/cem", "A2/bob B1/cem"),
        ("pre", "pre/A2/bob pre/notes", "A2/bob notes"),
        ("pre notes.conllu", "pre/A2/bob notes", "A2/bob notes"),
    ],
)
def test_sources(inputs, files, sources, tmp_path):
    lay_out(tmp_path, files)
    found = measure([tmp_path / name for name in inputs.split()]).source
    assert list(found.str.removesuffix(".conllu")) == (sources or files).split()


def test_named_treebanks_and_archives(tmp_path):
    lay_out(tmp_path, "pre/A2/bob post/A2/cem")
    named = {"Before": tmp_path / "pre", "After": tmp_path / "post"}
    assert list(measure([], treebanks=named).source) == ["pre/A2/bob.conllu", "post/A2/cem.conllu"]
    content = packed({"a.conllu": ONE}, "zip")
    paths = [write(tmp_path / name, content) for name in ("pre/x.zip", "pre/y.zip", "post/x.zip")]
    assert [name.split("/")[0] for name in measure(paths).source] == ["pre", "pre", "post"]


@pytest.mark.parametrize("seed", range(40))
def test_a_folder_of_sources_is_one_folder_on_disk(seed, tmp_path):
    rng = random.Random(seed)
    depths = rng.choice([[3], [1, 2, 3]])
    names = {
        "/".join([*rng.choices("ab", k=rng.choice(depths)), rng.choice("xyz")]) for _ in "12345"
    }
    paths = lay_out(tmp_path, " ".join(sorted(names)))
    inputs = discover([str(rng.choice([path, *path.parents[:2]])) for path in paths])
    assert len({input.source for input in inputs}) == len(inputs) == len(paths)
    pairs = {(input.source.rpartition("/")[0], input.directory) for input in inputs}
    assert len({real for _, real in pairs}) == len(pairs)
    shown = [folder for folder, _ in pairs if folder]
    assert len(set(shown)) == len(shown)
    assert len(depths) > 1 or len({input.source.count("/") for input in inputs}) == 1


def test_longer_sources_leave_the_random_samples_alone(tmp_path):
    for name in ("pre/A2/bob", "post/A2/cem"):
        write(tmp_path / f"{name}.conllu", block([2, 0, 2, 3, 4, 2, 6, 7, 2]))
    options = {"baselines": {"orders": ["random_unconstrained"]}}
    both = measure([tmp_path / "pre", tmp_path / "post"], **options)
    alone = measure(tmp_path / "post", **options)
    assert both.dl_random_unconstrained_mean[1] == alone.dl_random_unconstrained_mean[0]
