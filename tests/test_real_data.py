"""`make test-data`, and the tests whose data is absent."""

import hashlib

import pytest

import real_data
from deplen import InputError
from mirror import packed, serving
from treebanks import block, write


def test_the_download_keeps_the_files_that_tests_use_and_can_be_repeated(tmp_path, monkeypatch):
    treebanks = {"release": "2.16", "files": "*-dev", "treebanks": ["Aa-X", "Bb-X"]}
    tables = {"owner/repository/commit/a.csv": hashlib.sha256(b"a,b").hexdigest()}
    monkeypatch.setattr(real_data, "PUBLIC", {"ud": {"r": treebanks}, "published": tables})
    names = ["LICENSE.txt", "x-ud-dev.conllu", "x-ud-train.conllu"]
    archive = packed({f"top/{name}": block([0]).encode() for name in names})
    data = tmp_path / "data"
    with serving(tmp_path, monkeypatch) as server:
        server.answers = [archive, 404, archive, b"a,b"]
        with pytest.raises(InputError):
            real_data.download(data, server.url)
        assert not list(data.iterdir())
        for _ in range(2):
            real_data.download(data, server.url)
    assert len(server.asked) == 4
    assert {path.relative_to(data).as_posix() for path in data.rglob("*.*")} == {
        *(f"ud/r/UD_{own}/{name}" for own in treebanks["treebanks"] for name in names[:2]),
        "published/owner/repository/commit/a.csv",
    }


@pytest.mark.parametrize(("is_complete", "outcome"), [("", pytest.skip), ("1", pytest.fail)])
def test_absent_data_is_named(is_complete, outcome, tmp_path, monkeypatch):
    monkeypatch.setenv("DEPLEN_TEST_DATA_IS_COMPLETE", is_complete)
    path, data = write(tmp_path / "ud/a.conllu", ""), real_data.RealData(tmp_path)
    assert [data / "ud/a.conllu"] == list(data.glob("ud/*")) == [path]
    assert data / "ud/*" == tmp_path / "ud/*"
    with pytest.raises(outcome.Exception, match=r"reference/a\.tsv"):
        data / "reference/a.tsv"
    with pytest.raises(outcome.Exception, match="published"):
        data.glob("published/*")
