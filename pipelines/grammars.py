"""How short can a fixed word order make dependencies? After Hahn, Jurafsky and Futrell (2020).

Grammars. A grammar gives each relation a place on one side of its head.

Published grammars. Hahn, Jurafsky and Futrell give three kinds: random ones, ones optimised for
dependency length, and one that approximates each language's own order. We apply them to the train
files of UD 2.1, pooled by language. Function words become heads, and then punctuation is removed
with all below it (configs/hahn.toml).

Comparison. They report mean D as attested and under each grammar. Their script takes sentences ten
at a time and drops a random remainder. Where there is none, mean D must agree to eight decimals.
Elsewhere the mean per arc must lie as near as dropping that many sentences allows.

Our grammars. After Gildea and Temperley (2007), one is fitted to each treebank's train files,
without punctuation, and measured on its dev and test files. Without such files, every fifth
sentence of a file is held out. Mean D has a 95% bootstrap interval: in the shortest projective
order, in the grammar's order, as attested, and with each dependent on a random side
(configs/grammars.toml). That paper's figures are for the Penn Treebank, and are not comparable.

References.

Hahn, Jurafsky and Futrell (2020). Universals of word order reflect optimization of grammars for
efficient communication. PNAS 117(5), 2347-2353.

Gildea and Temperley (2007). Optimizing grammars for minimum dependency length. Proceedings of ACL
2007, 184-191.
"""

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from _hahn import ATTESTED, BATCH, leeway, published_grammars
from _sources import Treebanks, files_in, train_files
from _study import Study, settings_of, side_by_side, start

import deplen
from deplen import analysis

DATA = Treebanks("Afrikaans-AfriBooms Belarusian-HSE Tamil-TTB Vietnamese-VTB", "2.1", megabytes=2)
HOLD_OUT_EVERY = 5
ORDERS = {
    "dl_actual": "Attested",
    "dl_random_sides_mean": "Random",
    "dl_min_projective": "Optimal",
    "dl_fitted_grammar": "Fitted grammar",
}


def main() -> None:
    with Study(__file__, __doc__, DATA) as study:
        treebanks = study.sources.treebanks()
        if training := [file for treebank in treebanks for file in train_files(treebank)]:
            apply_published_grammars(study, training)
        else:
            study.say("The published grammars are not applied: they were measured on train files.")
        fit_grammars(study, treebanks)


def apply_published_grammars(study: Study, training: list[Path]) -> None:
    if (published := published_grammars(study)) is None:
        return
    attested = deplen.load(study.run("hahn.toml", training, "results_hahn"))
    rows = []
    for language, of_language in attested.groupby("language"):
        theirs = published[published["language"] == language]
        if theirs.empty:
            study.say(f"{language} is not compared: no figures were published for it.")
        elif (had := theirs["sentences"].iloc[0]) != len(of_language) // BATCH * BATCH:
            study.say(
                f"{language} is not compared: it has {len(of_language):,} sentences, and they had "
                f"about {had:,}. They pooled all its treebanks."
            )
        else:
            folder = re.compile(rf"S?UD_{re.escape(language)}(-|$)")
            files = [file for file in training if folder.match(file.parent.name)]
            for row in theirs.to_dict("records"):
                lengths = of_language["dl_actual"] if row["kind"] == ATTESTED else under(row, files)
                rows.append(row | means(lengths.to_numpy(), of_language["n_words"].to_numpy() - 1))
    if rows:
        compare(study, pd.DataFrame(rows).drop(columns="weights"))


def under(grammar: dict[str, Any], files: list[Path]) -> pd.Series:
    """Each sentence's D in a published grammar's order."""
    settings = settings_of("hahn.toml") | {"baselines": {"grammar": grammar["weights"]}}
    # The run on the attested order has given the warnings about these files.
    with warnings.catch_warnings(action="ignore", category=deplen.DeplenWarning):
        return deplen.measure(files, **settings)["dl_fitted_grammar"]


def means(lengths: np.ndarray, arcs: np.ndarray) -> dict[str, float]:
    """Mean D, the mean per arc, and how far dropping a remainder could move the latter."""
    return {
        "mean_d": lengths.mean(),
        "per_arc": lengths.sum() / arcs.sum(),
        "dropped": len(lengths) % BATCH,
        "leeway": leeway(lengths, arcs),
    }


def compare(study: Study, table: pd.DataFrame) -> None:
    study.save("published_grammars", table)
    by_kind = table.pivot_table(index="language", columns="kind", values="per_arc")
    study.show("Mean length per arc, under each kind of published grammar", by_kind.reset_index())
    ax = analysis.plot_ranking(by_kind.reset_index(), list(by_kind), by="language")
    ax.set_xlabel("Mean length per arc")
    study.save_figure("published_grammars", ax, "The grammars of Hahn, Jurafsky and Futrell")

    table = table.set_index(["language", "kind", "grammar"])
    whole, cut = table[table["dropped"] == 0], table[table["dropped"] > 0]
    study.compare("Mean D, to 8 decimals", whole["published_mean_d"], whole["mean_d"], 5e-9, 8)
    what = "Mean per arc, where they dropped sentences"
    study.compare(what, cut["published_per_arc"], cut["per_arc"], cut["leeway"])


def fit_grammars(study: Study, treebanks: list[Path]) -> None:
    (study.out / "grammars").mkdir(parents=True, exist_ok=True)
    held_out = (fit_and_hold_out(study, treebank) for treebank in treebanks)
    means = [
        analysis.bootstrap(rows, list(ORDERS), unit="sentence")
        for rows in held_out
        if rows is not None
    ]
    if not means:
        raise deplen.InputError("No treebank has enough sentences. Give a larger one as --data.")
    table = pd.concat(means)
    study.save("grammars", table)
    wide = side_by_side(table, "mean")
    shown = wide.rename(columns=ORDERS)[
        ["treebank", "Optimal", "Fitted grammar", "Attested", "Random"]
    ]
    study.show("Mean D on held-out sentences, under our own grammars", shown, digits=1)
    ax = analysis.plot_ranking(wide, ORDERS)
    ax.set_xlabel("Mean total length of a held-out sentence, with its 95% interval")
    study.save_figure("grammars", ax, "A grammar fitted to each treebank")


def fit_and_hold_out(study: Study, treebank: Path) -> pd.DataFrame | None:
    """The held-out sentences, measured under a grammar that has not seen them."""
    files, training = files_in(treebank), train_files(treebank)
    held_out = [file for file in files if re.search("ud-(dev|test)", file.name)]
    settings = settings_of("grammars.toml")
    if has_splits := training and held_out:
        for file in sorted(set(files) - {*training, *held_out}):
            study.say(f"{file} is not a train, dev or test file, and is left out.")
    else:
        words = deplen.measure(files, table="words", words=True, **settings)
        is_held_out = words["sentence"] % HOLD_OUT_EVERY == 0
        if is_held_out.all() or not is_held_out.any():
            study.say(f"{treebank.name} has too few sentences to hold any out, and is left out.")
            return None
        training, held_out = as_input(words[~is_held_out]), files
        settings["prepare"] = {"remove_punctuation": False}  # These words are prepared already.

    grammar = study.out / "grammars" / f"{treebank.name}.toml"
    deplen.fit_grammar(training, out=grammar, **settings)
    name = f"results/{treebank.name}"
    rows = deplen.load(study.run("grammars.toml", held_out, name, baselines={"grammar": grammar}))
    return rows if has_splits else rows[rows["sentence"] % HOLD_OUT_EVERY == 0]


def as_input(words: pd.DataFrame) -> pd.DataFrame:
    """Rows of the table `words`, as trees that deplen can read again."""
    sentence = words.groupby(["source", "sentence"]).ngroup()
    columns = {"position": "id", "head": "head", "relation": "deprel"}
    return words[list(columns)].rename(columns=columns).assign(sentence=sentence)


if __name__ == "__main__":
    start(main)
