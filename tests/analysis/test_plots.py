import io

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import deplen
from deplen import analysis

NOT_MATH = r"$\nosuchcommand$"


def test_a_ranking_has_the_highest_on_top_with_its_interval():
    table = pd.DataFrame({"treebank": [*"abc"], "x": [2, None, 5], "x_low": 1, "x_high": [3, 4, 6]})
    _, own = plt.subplots()
    ax = analysis.plot_ranking(table, "x", ax=own)
    assert ax is own
    assert ax.yaxis_inverted()
    assert [label.get_text() for label in ax.get_yticklabels()] == [*"cab"]
    assert ax.lines[0].get_xydata()[:2].tolist() == [[5, 0], [2, 1]]
    assert ax.collections[0].get_segments()[0].tolist() == [[1, 0], [6, 0]]


def test_curves_have_a_panel_for_each_group_on_shared_scales(results):
    table = analysis.summary(results, by=["language", "n_words"])
    panels = analysis.plot_curves(table[::-1], ["mean_dl_actual", "mean_omega"], by="language")
    assert [ax.get_title() for ax in panels] == ["A", "B", "(none)"]
    assert len({(ax.get_xlim(), ax.get_ylim()) for ax in panels}) == 1
    expected = table.loc[table["language"] == "B", ["n_words", "mean_dl_actual"]]
    assert panels[1].lines[0].get_xydata().tolist() == expected.to_numpy().tolist()


def test_names_stay_text():
    table = pd.DataFrame({"treebank": [NOT_MATH], "n_words": 3, NOT_MATH: 1, "_x": 2})
    for ax, mentions in [
        (analysis.plot_ranking(table, NOT_MATH), 2),
        (analysis.plot_ranking(table, [NOT_MATH, "_x"]), 2),
        (analysis.plot_curves(table, [NOT_MATH, "_x"], ylabel=NOT_MATH)[0], 3),
    ]:
        with plt.rc_context({"svg.fonttype": "none"}):
            ax.figure.savefig(svg := io.StringIO(), format="svg")
        assert svg.getvalue().count(f">{NOT_MATH}<") == mentions


@pytest.mark.parametrize("plot", [analysis.plot_ranking, analysis.plot_curves])
def test_rows_that_were_not_summarised_are_refused(results, plot):
    with pytest.raises(deplen.ConfigError, match="one row for each"):
        plot(deplen.load(results), "dl_actual")
