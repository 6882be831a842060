"""`plot`: what it draws, and that its CSV holds exactly those numbers."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import deplen
from deplen import analysis
from treebanks import cli


def drawn_as_csv(folder, tmp_path, *arguments):
    cli("plot", folder, *arguments, "--out", tmp_path / "numbers.csv")
    return pd.read_csv(tmp_path / "numbers.csv")


def texts_of(figure):
    return [text.get_text() for own in (figure, *figure.legends) for text in own.texts]


def test_means_are_the_summarys_by_the_results_texts(essays, tmp_path):
    expected = analysis.summary(essays, by="level", unit="source").filter(like="distance_pooled")
    table = drawn_as_csv(essays, tmp_path, "distance", "--x", "level")
    assert list(table) == ["level", "mean", "low", "high"]
    assert table.iloc[:, 1:].to_numpy() == pytest.approx(expected.to_numpy())
    ax = analysis.plot(essays, "distance", x="level")
    assert ax.lines[0].get_ydata() == pytest.approx(table["mean"])
    bars = np.array(ax.collections[0].get_segments())[:, :, 1]
    assert bars == pytest.approx(table[["low", "high"]].to_numpy())
    assert [name.get_text() for name in ax.get_xticklabels()] == ["A2", "B1", "C1"]
    assert "95% intervals, by file" in texts_of(ax.figure)


def test_numbers_get_lines_that_differ_in_grey_and_panels_share_their_scales(essays, tmp_path):
    options = {"x": "n_words", "colour": "level", "panel": "is_planar", "unit": "sentence"}
    axes = analysis.plot(essays, "dl_actual", **options)
    rows = deplen.load(essays)
    for ax, (_, panel) in zip(axes, rows.groupby("is_planar"), strict=True):
        for line, (_, own) in zip(ax.lines, panel.groupby("level"), strict=True):
            expected = own.groupby("n_words")["dl_actual"].mean().reset_index().to_numpy()
            assert line.get_xydata() == pytest.approx(expected)
        assert (
            len(
                {
                    (line.get_marker(), line._dash_pattern[1] and tuple(line._dash_pattern[1]))
                    for line in ax.lines
                }
            )
            == 3
        )
    assert axes[0].get_ylim() == axes[1].get_ylim()
    assert texts_of(axes[0].figure)[-3:] == ["A2", "B1", "C1"]


def test_several_columns_get_a_colour_each(essays, tmp_path):
    names = ["dl_actual", "dl_random_unconstrained_mean"]
    table = drawn_as_csv(essays, tmp_path, ",".join(names), "--bin", "n_words=6")
    rows = deplen.load(essays)
    assert table["n_words"].tolist() == ["below 6"] * 2 + ["6 or more"] * 2
    assert table["column"].tolist() == names * 2
    expected = rows.groupby(rows["n_words"] >= 6)[names].mean().to_numpy().ravel()
    assert table["mean"].tolist() == pytest.approx(expected)


def test_per_averages_first(essays, tmp_path):
    each = deplen.load(essays).groupby(["level", "student"])["dl_mean"].mean()
    table = drawn_as_csv(essays, tmp_path, "dl_mean", "--x", "level", "--per", "student")
    assert table["mean"].tolist() == pytest.approx(each.groupby("level").mean().tolist())
    margins = each.groupby("level").sem() * np.sqrt(3 / 2) * stats.t.ppf(0.975, 2)
    assert (table["high"] - table["mean"]).tolist() == pytest.approx(margins.tolist())
    boxes = drawn_as_csv(
        essays, tmp_path, "dl_mean", "--x", "level", "--kind", "box", "--per", "student"
    )
    assert boxes.set_index(["level", "student"])["mean"].to_dict() == pytest.approx(each.to_dict())
    ax = analysis.plot(essays, "dl_mean", x="level", kind="box")
    assert ax.collections[0].get_offsets().data[:, 1] == pytest.approx(each.to_numpy())


def test_points_set_direction_against_distance(essays, tmp_path):
    arcs = deplen.load(essays, "arcs").assign(first=lambda own: own["head"] < own["dependent"])
    expected = arcs.groupby("source")[["length", "first"]].mean().to_numpy()
    table = drawn_as_csv(essays, tmp_path, "direction", "--x", "distance", "--kind", "points")
    assert table[["x", "y"]].to_numpy() == pytest.approx(expected)
    ax = analysis.plot(
        essays, "direction", x="distance", kind="points", per="student", colour="level"
    )
    assert np.vstack([own.get_offsets().data for own in ax.collections]) == pytest.approx(expected)
    assert len(ax.texts) == 9


def test_distributions_give_shares_and_for_lengths_a_model(essays, tmp_path):
    table = drawn_as_csv(
        essays, tmp_path, "distance", "--kind", "distribution", "--colour", "level"
    )
    expected = analysis.distances(essays, by="level")
    pd.testing.assert_frame_equal(table[list(expected)], expected)
    assert table.groupby("level")["fitted"].sum().tolist() == pytest.approx([1] * 3, abs=0.05)
    shares = drawn_as_csv(essays, tmp_path, "teacher", "--kind", "distribution")
    expected = deplen.load(essays)["teacher"].value_counts(normalize=True).sort_index()
    assert shares.set_index("teacher")["share"].to_dict() == pytest.approx(expected.to_dict())
    assert list(shares) == ["teacher", "sentences", "share"]


def test_many_groups_go_down_the_page_and_names_stay_text(tmp_path):
    names = [f"$x_{number}$ \\" for number in range(12)]
    rows = pd.DataFrame({"name": names * 3, "y": [*range(12)] * 3})
    ax = analysis.plot(rows, "y", x="name")
    assert [name.get_text() for name in ax.get_yticklabels()] == names[::-1]
    ax.figure.savefig(tmp_path / "a.svg")


@pytest.mark.parametrize("ending", ["pdf", "svg", "png"])
def test_the_same_figure_has_the_same_bytes(essays, tmp_path, ending):
    paths = [tmp_path / "new" / f"{name}.{ending}" for name in "ab"]
    for path in paths:
        assert (
            "take each file as independent"
            in cli("plot", essays, "omega", "--x", "level", "--out", path).stdout
        )
    assert paths[0].read_bytes() == paths[1].read_bytes()
    assert b"/Type3" not in paths[0].read_bytes()


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        ("omega", {"kind": "pie"}, "Choose from means, box"),
        ("omega", {"kind": "points"}, "second measure"),
        ("level", {}, "does not hold numbers"),
        (["omega", "dl_mean"], {"colour": "level"}, "--panel"),
        ("omega", {"x": "age"}, 'Leave them out with --where "age!="'),
        ("omega", {"x": "level", "per": "teacher"}, "have no teacher"),
        ("omega", {"x": "is_planar", "per": "level", "unit": "student"}, "within one unit"),
        ("omega", {"where": "n_words>99"}, "nothing to count"),
        ("omega", {"where": "n_words<3"}, "nothing to draw"),
    ],
)
def test_what_cannot_be_drawn_is_refused(essays, y, options, message):
    with pytest.raises(deplen.ConfigError, match=message):
        analysis.plot(essays, y, **options)


def test_plot_means_takes_two_keys(essays):
    table = analysis.summary(essays, by=["level", "is_planar"], unit="source")
    ax = analysis.plot_means(table, "mean_n_words", "mean_omega", by=["level", "is_planar"])
    assert [text.get_text() for text in ax.texts][:2] == ["A2 · False", "A2 · True"]
