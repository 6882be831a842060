"""The commands and the R code of docs/library.md run, and R finds the numbers that Python does."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

import deplen
from treebanks import cli, write

PAGE = (Path(__file__).parents[1] / "docs/library.md").read_text(encoding="utf-8")
PRINT_NUMBERS = """
cat("", mean(sentences$dl_mean, na.rm = TRUE), mean(from_csv$dl_mean, na.rm = TRUE), nrow(arcs),
    mean(arcs$length[arcs$level == "B1"]), nobs(model), lme4::ngrps(model), sep = "\\n")
"""


@pytest.mark.slow
def test_r_gives_the_same_numbers(sample, tmp_path):
    has_packages = ["Rscript", "-e", "library(arrow); library(lme4)"]
    if not shutil.which("Rscript") or subprocess.run(has_packages, capture_output=True).returncode:
        pytest.skip("needs R with the packages arrow and lme4")
    for level, path in zip(["A2", "B1", "C1"], sorted(sample.glob("*/*.conllu")), strict=True):
        blocks = path.read_text(encoding="utf-8").split("\n\n")[:-1]
        for student in range(4):
            essay = "\n\n".join([*blocks[student::4], ""])
            write(tmp_path / f"essays/{level}/{level}{student}.conllu", essay)
    for command in re.findall(r"(?m)^\$ deplen (.*)", PAGE):
        cli(*shlex.split(command), cwd=tmp_path)
    script = "".join(re.findall(r"(?ms)^```r\n(.*?)^```", PAGE)) + PRINT_NUMBERS
    printed = subprocess.check_output(["Rscript", write(tmp_path / "a.R", script)], cwd=tmp_path)

    sentences, arcs = (deplen.load(tmp_path / "results", name) for name in ("sentences", "arcs"))
    mean, in_b1 = sentences.dl_mean.mean(), arcs[arcs.source.str.startswith("B1/")]
    expected = [mean, mean, len(arcs), in_b1.length.mean(), sentences.dl_mean.count(), 12]
    assert list(map(float, printed.split()[-6:])) == pytest.approx(expected)
