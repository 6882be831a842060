"""How short can a fixed word order make dependencies? After Gildea and Temperley (2007).

    python pipelines/grammars.py --data DIR --out DIR

Grammars. A grammar gives each relation a place on one side of its head. One is fitted to each
treebank's training sentences, without punctuation, so as to shorten their dependencies.

Held-out sentences. These are the dev and test files, where a treebank also has train files.
Otherwise every fifth sentence is held out, and the two parts are written to OUT/splits.

Measure. Mean D on the held-out sentences, with a 95% bootstrap interval: in the shortest
projective order, in the grammar's order, as attested, and with each dependent on a random side
(configs/grammars.toml). The paper's figures are for the Penn Treebank, and are not comparable.
"""

import re
import tomllib
from pathlib import Path

import pandas as pd
from _study import CONFIGS, Study, files_in, say, show, side_by_side, start

import deplen
from deplen import analysis

HOLD_OUT_EVERY = 5
ORDERS = {
    "dl_actual": "Attested",
    "dl_random_sides_mean": "Random",
    "dl_min_projective": "Optimal",
    "dl_fitted_grammar": "Fitted grammar",
}


def main() -> None:
    study = Study(__doc__, fetch="pud --release 2.6")
    config = tomllib.loads((CONFIGS / "grammars.toml").read_text(encoding="utf-8"))
    as_measured = {key: config[key] for key in ("prepare", "seed") if key in config}

    means = []
    for treebank in study.treebanks():
        training, held_out = split(treebank, study.out / "splits" / treebank.name)
        grammar = study.out / "grammars" / f"{treebank.name}.toml"
        grammar.parent.mkdir(parents=True, exist_ok=True)
        deplen.fit_grammar(training, out=grammar, **as_measured)
        results = study.run(
            "grammars.toml", held_out, f"results/{treebank.name}", baselines={"grammar": grammar}
        )
        means.append(analysis.bootstrap(results, list(ORDERS)))

    table = pd.concat(means)
    study.save("grammars", table)
    wide = side_by_side(table, "mean")
    shown = wide.rename(columns=ORDERS)[
        ["treebank", "Optimal", "Fitted grammar", "Attested", "Random"]
    ]
    show("Mean D on held-out sentences. No comparable published figures are at hand.", shown, 1)
    ax = analysis.plot_ranking(wide, ORDERS)
    ax.set_xlabel("Mean total length of a held-out sentence, with its 95% interval")
    study.save_figure("grammars", ax)


def split(treebank: Path, folder: Path) -> tuple[list[Path], list[Path]]:
    """The files to fit on, and those to measure."""
    files = files_in(treebank)
    training = [file for file in files if "-ud-train" in file.name]
    held_out = [file for file in files if re.search("-ud-(dev|test)", file.name)]
    if training and held_out:
        for file in sorted(set(files) - {*training, *held_out}):
            say(f"{file} is not a train, dev or test file, and is left out.")
        return training, held_out

    if any(file.suffix != ".conllu" for file in files):
        raise deplen.ConfigError(f"{treebank} must be split here. Unpack its files first.")
    blocks = [block for file in files for block in re.split(rb"\n\s*\n", file.read_bytes())]
    sentences = [block.strip() + b"\n\n" for block in blocks if re.search(rb"(?m)^\d", block)]
    if len(sentences) < HOLD_OUT_EVERY:
        raise deplen.InputError(f"{treebank} has too few sentences to hold any out. Move it away.")
    every_fifth = slice(HOLD_OUT_EVERY - 1, None, HOLD_OUT_EVERY)
    folder.mkdir(parents=True, exist_ok=True)
    train, test = folder / "split-ud-train.conllu", folder / "split-ud-test.conllu"
    test.write_bytes(b"".join(sentences[every_fifth]))
    del sentences[every_fifth]
    train.write_bytes(b"".join(sentences))
    return [train], [test]


if __name__ == "__main__":
    start(main)
