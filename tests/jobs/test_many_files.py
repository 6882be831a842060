"""What the terminal says about thousands of files."""

import json

import deplen
from treebanks import block, cli, write


def test_a_total_a_few_rows_and_one_message_for_each_cause(tmp_path):
    for number in range(450):
        text = block([0, 1, 1]) * (1 + number % 3) + block([0, 1])
        write(tmp_path / f"in/{number}.conllu", text.replace("\n", "\r\n") if number % 2 else text)
    for number in range(30):
        write(tmp_path / f"in/bad{number}.conllu", "\n" * number + block(["_", "_"]))
    done = cli("measure", tmp_path / "in", "--out", tmp_path / "out", status=1)

    assert len(done.stdout.splitlines()) < 20
    [total] = [line.split() for line in done.stdout.splitlines() if line.startswith("all ")]
    assert total[1:6] == ["450", "1,350", "0", f"{3150 / 2250:.2f}", f"{3150 / 1350:.2f}"]
    [warning] = [line for line in done.stderr.splitlines() if line.startswith("Warning")]
    [error] = [line for line in done.stderr.splitlines() if line.startswith("Error")]
    assert "225 files" in warning
    assert "30 files" in error
    manifest = json.loads((tmp_path / "out/run.json").read_text())
    assert (len(manifest["warnings"]), len(manifest["failed"])) == (225, 30)


def test_small_files_keep_their_own_rows(tmp_path):
    for number in range(200):
        write(
            tmp_path / f"in/{number:03}.conllu", block([0, *[1] * (number % 9)]) * (1 + number % 4)
        )
    rows = deplen.load(deplen.run({"inputs": tmp_path / "in"}, out=tmp_path / "out", jobs=3))
    assert rows[["treebank", "sentence", "n_words"]].values.tolist() == [
        [f"{number:03}", sentence + 1, 1 + number % 9]
        for number in range(200)
        for sentence in range(1 + number % 4)
    ]
