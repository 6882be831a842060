"""The library's downloads, against a server of the test's own."""

import hashlib

import pytest

import deplen
from mirror import HANG_UP, packed, serving
from treebanks import block, write

TEXT = block([2, 0, 2]).encode()
RELEASE = packed({f"v/UD_{name}/a.conllu": TEXT for name in ("A-X", "A-Y", "B-X")})


@pytest.fixture
def server(tmp_path, monkeypatch):
    with serving(tmp_path, monkeypatch) as server:
        yield server


def test_what_was_downloaded_can_be_measured_and_is_kept(server):
    server.answers = [packed({"top/a.conllu": TEXT}), RELEASE, HANG_UP]
    for _ in range(2):
        paths = deplen.download(["ud", "C-X"], release="2.6", to="new/data", mirror=server.url)
        assert [path.name for path in paths] == ["UD_C-X", "ud-treebanks-v2.6.tgz"]
    assert sorted(deplen.measure(paths)["treebank"]) == ["A-X", "A-Y", "B-X", "C-X"]
    with pytest.raises(deplen.ConfigError, match="as text"):
        deplen.download("C-X", release=2.10, mirror=server.url)


@pytest.mark.parametrize("answer", [404, HANG_UP])
def test_only_a_silent_server_is_a_connection_error(server, answer):
    server.answers = [answer]
    with pytest.raises(deplen.InputError) as caught:
        deplen.download("A-X", release="2.6", mirror=server.url)
    assert isinstance(caught.value, ConnectionError) == (answer is HANG_UP)


def test_a_published_file_must_have_its_hash(server):
    server.answers = [TEXT]
    digest = hashlib.sha256(TEXT).hexdigest().upper()
    assert deplen.download_published("a/b/c/d.csv", digest, mirror=server.url).read_bytes() == TEXT
    with pytest.raises(deplen.InputError, match="another SHA-256"):
        deplen.download_published("a/b/c/d.csv", "0" * 64, mirror=server.url)


def test_unpacking_deletes_only_a_folder_of_its_own(tmp_path):
    archive = write(tmp_path / "mine/release.tgz", RELEASE)
    with deplen.unpacked(archive, "UD_A-*", to=tmp_path / "new/a") as folder:
        assert sorted(deplen.measure(folder)["treebank"]) == ["A-X", "A-Y"]
    assert not folder.exists()
    unpacking = deplen.unpacked(archive, "*", to=archive.parent)
    with pytest.raises(deplen.ConfigError, match="exists"), unpacking:
        pass
    assert archive.exists()
