import matplotlib.pyplot as plt
import pytest

import deplen
from deplen.analysis.query import database
from treebanks import random_treebank, write


@pytest.fixture(autouse=True)
def _no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


@pytest.fixture(scope="session")
def results(tmp_path_factory):
    """Three random treebanks with some malformed sentences. One has two files, one no language."""
    data = tmp_path_factory.mktemp("data")
    names = ["UD_A-X/a-ud-train", "UD_A-X/a-ud-test", "UD_B-X/b-ud-test", "novel"]
    for seed, name in enumerate(names):
        write(data / f"{name}.conllu", random_treebank(seed, 150, faults=0.05, longest=40))
    config = {"inputs": data, "columns": ["omega", "dl_mean", "is_planar", "head_initial"]}
    return deplen.run(config, out=tmp_path_factory.mktemp("results"))


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(database, "BLOCK_ROWS", 97)


@pytest.fixture(scope="session")
def essays(tmp_path_factory):
    """Nine essays in three folders, with arcs, shuffles and a spreadsheet that lacks one essay."""
    data = tmp_path_factory.mktemp("essays")
    sheet = ["student,teacher,age,words,size,shape,length,relation"]
    for number in range(9):
        text = random_treebank(number, 25, faults=0.05, longest=12)
        write(data / "texts" / ["A2", "B1", "C1"][number % 3] / f"s{number}.conllu", text)
        teacher, age = "xy"[number % 2], [9, 10, 100, 21][number // 2 % 4]
        sheet.append(f"s{number},{teacher},{age}" + f",{teacher}" * 5)
    table = write(data / "students.csv", "\n".join(sheet[:-1]))
    config = {
        "inputs": data / "texts",
        "arcs": True,
        "columns": ["heads", "dl_mean", "is_planar"],
        "baselines": {"orders": ["random_unconstrained"], "samples": 5, "keep_samples": True},
        "metadata": {"patterns": {"source": "{level}/{student}.conllu"}, "table": str(table)},
    }
    with pytest.warns(deplen.DeplenWarning, match="s8"):
        return deplen.run(config, out=data / "out")
