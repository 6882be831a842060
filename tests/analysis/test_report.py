import re
import shutil
from html.parser import HTMLParser
from pathlib import Path

import conllu
import numpy as np
import pytest

import deplen
from deplen import analysis
from deplen.analysis.report import contents, panels
from deplen.arrange.sampling import ORDERS
from deplen.measures.sentences import COLUMNS
from treebanks import block, cli, random_treebank, symlink, write

pytestmark = pytest.mark.filterwarnings("ignore::deplen.DeplenWarning")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.source, self.tags, self._parts = path.read_text(encoding="utf-8"), [], []
        self.feed(self.source)
        self.text = " ".join(" ".join(self._parts).split())
        self.source = re.sub(r'(?s)<script>.*</script>|base64,[^"]*', "", self.source)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self._parts.append(data)

    def find(self, name):
        return [attributes for tag, attributes in self.tags if tag == name]

    def points(self, look):
        paths = (path["d"] for path in self.find("path") if path["class"] == look)
        return np.array(re.findall(r"([-\d.]+),([-\d.]+)", " ".join(paths)), float)


def page_about(folder, files, **settings):
    for name, text in files.items():
        write(folder / f"{name}.conllu", text)
    page = Page(analysis.report(deplen.run({"inputs": folder}, out=folder / "out", **settings)))
    assert not re.search(r"\b(nan|inf|None)\b", page.source)
    return page


def test_the_page_holds_the_summary_in_order_of_distance(results, tmp_path):
    page = Page(analysis.report(results, out=tmp_path / "new" / "page.html"))
    ranked = analysis.summary(results).sort_values("mean_distance_pooled", ascending=False)
    rows = [
        f"{rank} {row.treebank} {row.sentences} {row.mean_n_words:.1f} "
        f"{row.mean_distance_pooled:.3f} {row.mean_distance_pooled_low:.3f} to "
        f"{row.mean_distance_pooled_high:.3f} {row.mean_distance_by_sentence:.3f} "
        f"{row.mean_omega:.3f} {row.mean_omega_low:.3f} to {row.mean_omega_high:.3f}"
        for rank, row in enumerate(ranked.itertuples(), 1)
    ]
    assert " ".join(rows) in page.text
    for row in ranked.itertuples():
        assert f"{row.words:,} {row.omega_sentences} {row.mean_dl_actual:.2f}" in page.text
        assert f"{row.treebank} {row.mean_is_planar:.3f} {row.mean_head_initial:.3f}" in page.text
    assert f"planar sentences ( is_planar ): {COLUMNS.by_name['is_planar'].meaning}" in page.text
    skip = deplen.load(results, "skipped").iloc[0]
    assert f"{skip.detail} {skip.source}, line {skip.line:,}" in page.text
    assert f"We measured {ranked['sentences'].sum()} sentences from 3 treebanks" in page.text


def test_the_page_needs_nothing_else(results, tmp_path):
    page = Page(analysis.report(results, out=tmp_path / "page.html"))
    anchors = {f"#{attributes['id']}" for _, attributes in page.tags if "id" in attributes}
    links = re.findall(r'(?:href="|src="|url\()([^")]*)', page.source)
    assert links
    assert anchors.issuperset(set(links) - {"data:image/svg+xml;"})
    assert '<meta name="generator" content="deplen ' in page.source[:1024]
    assert str(results.parent) not in page.source


def test_gaps_and_curves_are_those_of_the_sentences(sample, tmp_path):
    english = conllu.parse(next(sample.glob("*English*/*.conllu")).read_text(encoding="utf-8"))
    page = page_about(tmp_path, {"two": english[0].serialize() + english[18].serialize()})
    assert "two 1 50.00% 1.00 1 1 50.00% 1.00 1" in page.text
    # 21 words on an axis to 25; lengths of 51 and 36 over 20 arcs, on an axis from 1 to 16.
    for series, length in (("attested", 51), ("minimum", 36)):
        expected = [panels.WIDTH * 21 / 25, panels.HEIGHT * (1 - np.log2(length / 20) / 4)]
        assert page.points(series)[-1] == pytest.approx(expected, abs=0.05)
    # The mean distance over all orders is (n + 1) / 3, and stays in its panel to the end.
    expected = [panels.WIDTH, panels.HEIGHT * (1 - np.log2(26 / 3) / 4)]
    assert page.points("random")[-1] == pytest.approx(expected, abs=0.05)


def test_text_from_the_data_stays_text(tmp_path):
    markup = "<script>alert(1)</script>"
    text = block([2, 0, 2]) + block([2, 1], sent_id=markup)
    page = page_about(tmp_path, {"a&amp;{{ 1 }} 日本語": text}, prepare={"remove_upos": ["<img>"]})
    assert len(page.find("script") + page.find("img")) == 1  # The page's own script.
    for given in (markup, "<img>", "1 a&amp;{{ 1 }} 日本語 1"):
        assert given in page.text


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"a": ""}, "No sentence was measured"),
        ({"a": block([2, 1])}, "No sentence was measured"),
        ({"a": block([0])}, "No sentence has three words"),
        (
            {"a": block([2, 0, 2]), "b": block([0]), "c": ""},
            "1 a 1 1 3.0 1.000 1.000 1.000 – b 1 1 1.0 – – – – c 0",
        ),
        ({"a": block([2, 0, 2]), "b": "1 two\n"}, "This result is incomplete. 1 file"),
        ({"a": block([2, 0, 2]) * 30, "b": block(range(50))}, "leaves out 1 sentence of more"),
    ],
)
def test_any_result_has_a_report(tmp_path, files, expected):
    assert expected in page_about(tmp_path, files, arcs=True).text


def test_too_many_groups_keep_their_rows_and_share_the_rest(tmp_path, monkeypatch):
    files = {f"t{i}": random_treebank(i, 4) for i in range(5)}
    assert len(page_about(tmp_path, files, arcs=True).find("svg")) == 2 * (5 + 1)
    monkeypatch.setattr(contents, "MOST_GROUPS", 4)
    page = Page(analysis.report(tmp_path / "out"))
    assert len(page.find("svg")) == 2 * (1 + 1)
    assert all(f" {name} 4 " in page.text for name in files)
    sentences = deplen.load(tmp_path / "out")
    assert f"All sentences {sentences['n_words'].sum()} " in page.text
    assert "To the lengths of all dependencies" in page.text


def test_treebanks_are_ranked_by_omega(sample, tmp_path):
    results = deplen.run({"inputs": sample}, out=tmp_path)
    ranked = analysis.summary(results).sort_values("mean_omega", ascending=False)
    text = Page(analysis.report(results)).text
    for rank, row in enumerate(ranked.itertuples(), 1):
        assert f"{rank} {row.treebank} 20 {row.mean_n_words:.1f} {row.mean_omega:.3f} " in text


def test_texts_are_the_units_unless_others_are_named(essays, tmp_path):
    page = Page(analysis.report(essays, by="level", out=tmp_path / "page.html"))
    for row in analysis.summary(essays, by="level", unit="source").itertuples():
        assert f"{row.level} {row.sentences} 3 {row.mean_n_words:.1f}" in page.text
        assert f"{row.mean_omega_low:.3f} to {row.mean_omega_high:.3f}" in page.text
    assert "take each file as independent. They rest on the jackknife" in methods_of(page)
    assert "Mean distance at each sentence length, by level." in page.text

    page = Page(analysis.report(essays, out=tmp_path / "page.html"))
    assert "so no group has one" in page.text
    assert "interval" not in methods_of(page)


def test_the_bands_of_the_curves_follow_the_unit(essays, tmp_path):
    def band(unit):
        options = {"by": "level", "unit": unit, "where": "level=A2"}
        points = Page(analysis.report(essays, out=tmp_path / "a.html", **options)).points(
            "attested band"
        )
        low, high = np.split(points[:, 1], 2)
        return (low - high[::-1]).mean()

    assert band("source") > 1.5 * band("sentence") > 0


def test_ordered_groups_keep_their_order(essays, tmp_path):
    page = Page(analysis.report(essays, by="age", out=tmp_path / "page.html"))
    assert re.findall(r"<tr><td class=text>(\d+)<", page.source)[:4] == ["9", "10", "21", "100"]
    assert "Rank" not in page.text


def test_the_methods_state_the_selection(essays, tmp_path):
    options = {"where": ["level!=C1", "arcs.length>2"], "bins": {"n_words": [6]}, "by": "level"}
    page = Page(analysis.report(essays, out=tmp_path / "page.html", **options))
    rows = deplen.load(essays)
    own = rows[rows["level"] != "C1"]
    arcs = deplen.load(essays, "arcs")
    long = arcs[arcs["source"].isin(own["source"]) & (arcs["length"] > 2)]
    methods = methods_of(page)
    assert f"We selected {len(own)} of {len(rows)} sentences, where level!=C1." in methods
    assert f"{len(long):,} of {len(arcs):,} arcs, where level!=C1 and arcs.length>2." in methods
    assert "The bands of n_words were: below 6; 6 or more." in methods
    assert f"A2 · below 6 {((own['level'] == 'A2') & (own['n_words'] < 6)).sum()} " in page.text


def test_groups_and_units_are_those_asked_for(essays, results, tmp_path):
    unit = ["--unit", "student,teacher"]
    cli("report", essays, "--by", "teacher", *unit, "--out", tmp_path / "page.html")
    text = Page(tmp_path / "page.html").text
    row = analysis.summary(essays, by="teacher", unit=["student", "teacher"]).iloc[0]
    assert f"x {row.sentences} 4 {row.mean_n_words:.1f}" in text
    assert f"{row.mean_omega_low:.3f} to {row.mean_omega_high:.3f}" in text
    assert "(none)" in text
    assert "take each student and teacher as independent" in text

    with pytest.warns(deplen.DeplenWarning, match="have no split") as warned:
        text = Page(analysis.report(results, out=tmp_path / "page.html", unit="split")).text
    assert str(warned[0].message) in text
    assert "each split, and each sentence without one, as independent" in text


@pytest.mark.parametrize("by", ["n_words", "is_planar", ["folder", "split"]])
def test_any_column_makes_groups(results, tmp_path, by):
    text = Page(analysis.report(results, out=tmp_path / "page.html", by=by)).text
    assert f"{len(analysis.summary(results, by=by))} groups by" in text


def test_baselines_relations_and_distances_are_shown_and_cited(sample, tmp_path):
    baselines = {"orders": ["random_sides"], "samples": 3}
    results = deplen.run({"inputs": sample, "arcs": True, "baselines": baselines}, out=tmp_path)
    page = Page(analysis.report(results))
    for row in analysis.summary(results).itertuples():
        assert (
            f"{row.mean_dl_min_unconstrained:.2f} {row.mean_dl_random_sides_mean:.2f}" in page.text
        )
    for row in analysis.relations(results, subtypes=False).itertuples():
        expected = f"{row.relation} {row.arcs} {row.share:.1%} {row.mean_length:.2f}"
        assert f"{row.treebank} {expected}" in page.text
    for row in analysis.fit_distances(results).query("best").itertuples():
        assert f"{row.aic:,.1f}" in page.text
    assert len(page.points("attested dots")) == len(analysis.distances(results))
    methods, references = page.text.split("For a paper.")[1].split("References")
    assert "3 random orders of each tree (seed 0), drawn with each dependent on a random" in methods
    assert "Petrini" in methods
    assert sorted(re.findall(r"[a-z] (\d{4})\b", methods)) == sorted(
        re.findall(r"\((\d{4})\)", references)
    )


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(Path(__file__).parents[1] / "stored" / "format-1", tmp_path / "stored")


def test_a_result_of_the_first_release_has_a_report(stored):
    text = Page(analysis.report(stored)).text
    removed = deplen.load(stored)["n_removed"].sum()
    assert f"This took {removed} word" in text
    assert "Distribution of distances" in text
    assert "parsed with" not in text
    assert "The settings for preparing the trees were" in text
    assert "Measure again before you publish" in text


def methods_of(page):
    return page.text.split("For a paper.")[1]


def test_the_methods_count_what_was_removed_and_name_the_parser(tmp_path):
    words = "1\t雨\t_\tNN\t_\t_\t0\troot\t_\t_\n2\t。\t_\tPU\t_\t_\t1\tdep\t_\t_\n\n"
    methods = methods_of(page_about(tmp_path, {"a": "# parser = spaCy 3, <m> 1\n" + words * 3}))
    assert "We measured 3 sentences from 1 file" in methods
    assert "parsed with spaCy 3, <m> 1." in methods
    assert "punctuation removed (3 tagged PU)" in methods
    assert "nearest remaining ancestor" in methods
    assert not re.search("This took|Measure again", methods)


@pytest.mark.parametrize(
    ("step", "label", "rule", "claim"),
    [
        ("collapse", "flat", "single", "Collapsing merges"),
        ("function_heads", "case", "single", "only dependent with its relation (Futrell"),
        ("function_heads", "case", "every", "Hahn, M."),
        ("remove_subtrees", "flat", "single", "Words with the relation flat were removed"),
    ],
)
def test_the_methods_claim_only_steps_that_changed_a_word(tmp_path, step, label, rule, claim):
    files = {"a": block([0, 3, 1, 3], relations="root case obl flat")}
    for labels, is_claimed in (([label, "misspelt"], True), (["misspelt"], False)):
        prepare = {step: labels, "function_head_rule": rule}
        methods = methods_of(page_about(tmp_path / str(is_claimed), files, prepare=prepare))
        assert (claim in methods) == is_claimed
        assert not re.search("misspelt|nearest remaining ancestor", methods)


def test_the_methods_tell_every_baseline_and_chunking_in_words(tmp_path):
    settings = {
        "baselines": {"orders": list(ORDERS), "samples": 1},
        "prepare": {"chunk": "segments"},
    }
    methods = methods_of(page_about(tmp_path, {"a": random_treebank(0, 5)}, **settings))
    assert "random_" not in methods
    assert methods.split("each of these ways:")[1].split(".")[0].count(";") == len(ORDERS) - 1
    assert "Mačutek, J." in methods
    assert "Anderson" not in methods


def test_twenty_thousand_groups_each_have_a_row_in_a_small_page(tmp_path):
    names = [f"level-B1/student-{i:05}-first-draft" for i in range(20_000)]
    trees = (block([2, 0, 2], sent_id=name) + block([0, 1, 1, 1], sent_id=name) for name in names)
    results = deplen.run(
        {"inputs": write(tmp_path / "a.conllu", "".join(trees))}, out=tmp_path / "r"
    )
    page = analysis.report(results, by="sent_id").read_bytes()
    assert re.findall(r"level-B1/[^<]*", page.decode()) == names
    assert len(page) < 5_000_000


def test_the_command_writes_only_html(results, tmp_path):
    (tmp_path / "page.html").touch()
    assert ".html" in cli("report", results, "--out", results / "run.json", status=2).stderr
    with pytest.raises(deplen.ConfigError, match="another place"):
        analysis.report(results, out=tmp_path / "page.html" / "below.html")


def test_the_page_never_replaces_an_input_or_the_result(tmp_path):
    treebank = write(tmp_path / "trees.html", block([2, 0, 2]))
    results = deplen.run({"inputs": treebank}, out=tmp_path / "out")
    symlink(tmp_path / "link.html", results / "run.json")
    for out in (treebank, tmp_path / "link.html", results / "sentences" / "page.html"):
        with pytest.raises(deplen.ConfigError, match="--out"):
            analysis.report(results, out=out)
    assert treebank.read_text() == block([2, 0, 2])
    assert len(deplen.load(results)) == 1
