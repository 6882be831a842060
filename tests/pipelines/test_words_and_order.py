"""The studies storage, constituents, entropy and congruence."""

import importlib
import math
import shutil

import pandas as pd
import pytest
import yaml

import deplen
from deplen.fetch.languages import SOURCE
from treebanks import block, write

STORY = """\
1\tDogs\t_\tNNS\t_\t_\t4\tnsubj\t_\tTokenId=1.1.1
2\t,\t_\t,\t_\t_\t5\tpunct\t_\tTokenId=1.1.2
3\tthough\t_\tRB\t_\t_\t5\tdep:x\t_\tTokenId=1.2.word
4\tbark\t_\tVB\t_\t_\t0\troot\t_\tTokenId=1.10
5\ta\t_\tDT\t_\t_\t4\tobj\t_\tTokenId=1.11.1
6\tb\t_\tDT\t_\t_\t4\tdep\t_\tTokenId=1.11.2

"""


def test_storage_meets_every_published_region(study, with_tables, shared, table):
    assert "Reproduced: 10,256 of 10,256" in study("storage", None)
    assert table("regions").iloc[9].tolist() == [1, 10, "England ,", 2]


def test_storage_finds_its_files_without_a_server(study, shared):
    [stories] = shared.glob("published/languageMIT/**/*.conllx")
    for data in (stories, shared / "published"):
        assert "Reproduced: 10,256 of 10,256" in study("storage", data)


def test_a_region_sums_its_words_and_is_compared_in_order(study, table, tmp_path):
    data = write(tmp_path / "data/parses/stories-aligned.conllx", STORY).parents[1]
    published = write(tmp_path / "rows.csv", "word,dlt_stor\nDogs,2\nthough,2\nbark,9\na,0\n")
    printed = study("storage", data, "--published", published)
    assert table("regions")["storage_cost"].tolist() == [2, 2, 1, 0]
    assert "Partly reproduced: 3 of 4" in printed
    assert "rest on parses/ud/stories-aligned.conllx of languageMIT" in printed
    write(published, "word,dlt_stor\nDogs,2\n")
    assert "Not compared" in study("storage", data, "--published", published)


def test_storage_needs_its_file_and_each_words_region(study, tmp_path):
    assert "Leave out --data" in study("storage", tmp_path, status=2)
    file = write(tmp_path / "a.conllu", STORY.replace("TokenId=1.10", "_"))
    assert "a.conllu, sentence 1: word 4 has no TokenId" in study("storage", file, status=1)


def test_constituents_meet_typometrics(study, with_tables, shared):
    assert "Reproduced: 290 of 290" in study("constituents", shared / "ud/r2.8")


def test_every_language_of_typometrics_has_a_ud_name(study, shared):
    module = importlib.import_module("_typometrics")
    languages = yaml.load((shared / "published" / SOURCE).read_bytes(), yaml.BaseLoader)
    theirs = pd.read_csv(shared / "published" / module.LENGTHS.path, sep="\t")["name"]
    known = set(map(module._letters, languages))
    unknown = {n for n in theirs if module._letters(module._UD_NAMES.get(n, n)) not in known}
    assert unknown == {"Kurmanji", "SwissGerman"}  # UD has renamed these since release 2.8.


def test_constituents_agree_with_the_columns_of_arcs(study, data, table):
    """Two treebanks make one language, and no arc of theirs lies below punctuation."""
    (data / "UD_German-PUD").rename(data / "UD_English-More")
    assert "Not compared" in study("constituents", data)
    settings = {"keep_punctuation": True, "prepare": {"remove_subtrees": ["punct"]}}
    arcs = deplen.measure(data / "UD_English-*", table="arcs", arc_columns="all", **settings)
    arcs = arcs.query("distance < 0 and head_upos == 'VERB' and side_count <= 2")
    expected = arcs.groupby(["side_count", "rank"])["subtree_size"].agg(["size", "mean"])
    found = table("constituents").query(
        "language == 'English' and side == 'left' and head == 'VERB'"
    )
    found = found.set_index("place").loc[["c", "a", "b"], ["count", "mean_size"]]
    assert found.to_numpy() == pytest.approx(expected.to_numpy())


def test_a_constituent_below_punctuation_counts_but_adds_to_no_other(study, table, tmp_path):
    sentence = block([0, 1, 2, 3, 4], relations="root obj punct dep dep")
    write(tmp_path / "data/UD_A-X/a.conllu", sentence)
    study("constituents", tmp_path / "data")
    alone = table("constituents").query("side == 'any' and place == 'c'").set_index("head")
    assert alone.loc["any", ["count", "mean_size"]].tolist() == [3, pytest.approx(4 / 3)]
    assert alone.loc["root", ["count", "mean_size"]].tolist() == [1, 1]


def test_entropy_meets_the_published_tables(study, with_tables, shared):
    assert "Reproduced: 6 of 6" in study("entropy", shared / "ud/r2.1")


def test_entropy_pools_the_train_and_dev_files_of_a_language(study, table, tmp_path):
    before, after = block([2, 0], relations="obj root"), block([0, 1], relations="root obj")
    files = {"A-X/a-ud-train": before, "A-Y/a-ud-dev": after, "A-Y/a-ud-test": after}
    files |= {"A-Z/a-ud-test": after, "A_B-X/b-ud-test": before * 3}
    for name, text in files.items():
        write(tmp_path / f"data/UD_{name}.conllu", text)
    assert "A_B has no train or dev file" in study("entropy", tmp_path / "data")
    assert table("entropy")["arcs"].tolist() == [2, 3]
    assert table("entropy")["entropy_by_relation"].tolist() == pytest.approx([math.log(2), 0])


def test_congruence_meets_the_published_table(study, with_tables, shared, table, tmp_path):
    data = shutil.copytree(shared / "ud/r2.8", tmp_path / "data")
    write(data / "UD_Elvish-X/a.conllu", block([2, 0]))
    printed = study("congruence", data)
    assert "Reproduced: 2 of 2" in printed
    assert "Elvish: the authors' table has no figures" in printed
    differences = table("comparison").set_index("figure")["difference"].abs()
    assert differences["Vietnamese"] < 5e-10 < differences["Afrikaans"] < 0.001


def test_no_remainder_moves_the_congruence_by_more_than_is_allowed(study, table, tmp_path):
    orders = ["nsubj obj root", "nsubj:pass root obj", "root nsubj obj", "obj obj root", "a b root"]
    orders = [order.split() for order in [*orders, *orders[:2] * 3]]
    heads = [[(own.index("root") + 1) * (word != "root") for word in own] for own in orders]
    sentences = [block(*own, relations=labels) for *own, labels in zip(heads, orders, strict=True)]
    write(tmp_path / "data/UD_A-X/a.conllu", "".join(sentences))
    write(tmp_path / "data/UD_Latin-ITTB/a.conllu", block([2, 0]))
    assert "UD_Latin-ITTB is left out" in study("congruence", tmp_path / "data")
    [whole] = table("congruence")["congruence"]

    results, module = tmp_path / "out/results", importlib.import_module("congruence")
    rows = deplen.load(results, columns=["language", *module.SENTENCE])
    allowed = sum(module.leeways(results, rows, label)["A"] for label in ("nsubj", "obj"))
    arcs = deplen.load(results, "arcs")
    kept = pd.concat(arcs[arcs["sentence"] != n].assign(without=n) for n in rows["sentence"])
    moved = (deplen.analysis.word_order(kept, by="without")["congruence"] - whole).abs().max()
    assert 0 < moved <= allowed < 0.25
