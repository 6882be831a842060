"""What all studies share: the command, their data, their downloads and their page."""

import ast
import importlib
import shutil
import subprocess
import sys

import pytest
from click.testing import CliRunner

import deplen
from deplen.cli.main import commands
from deplen.cli.studies import scripts
from deplen.files import delete_drafts
from mirror import HANG_UP, packed
from treebanks import as_a_user, block, write

STUDIES = scripts()


def members(folder, top):
    files = sorted(folder.rglob("*.conllu"))
    return {f"{top}/{file.relative_to(folder).as_posix()}": file.read_bytes() for file in files}


def reproduce(*arguments, status=0):
    command = ["reproduce", *map(str, arguments)]
    done = CliRunner().invoke(commands, command, catch_exceptions=False)
    assert done.exit_code == status, done.output
    return done.output


def test_the_studies_are_listed():
    assert len(STUDIES) == 13
    assert all(f"\n{name} " in reproduce() for name in STUDIES)
    with pytest.raises(deplen.ConfigError, match="Did you mean 'locality'"):
        reproduce("localty")


PUBLIC = {module.__name__: module.__all__ for module in (deplen, deplen.analysis, deplen.graphs)}
PUBLIC["deplen"] = [*deplen.__all__, "analysis", "graphs"]


@pytest.mark.parametrize(
    "path", sorted(STUDIES["locality"].parent.glob("*.py")), ids=lambda path: path.stem
)
def test_studies_and_their_shared_modules_use_only_public_names(path):
    used = []
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            within = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            used += [within + alias.name for alias in node.names]
        elif isinstance(node, ast.Attribute) and f"deplen.{ast.unparse(node.value)}" in PUBLIC:
            used.append(f"deplen.{ast.unparse(node)}")
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) in PUBLIC:
            used.append(ast.unparse(node))
    ours = [name.rpartition(".") for name in used if name.startswith("deplen.")]
    assert not [(module, name) for module, _, name in ours if name not in PUBLIC.get(module, ())]


def test_one_command_fetches_compares_and_writes_a_page(server, data, tmp_path):
    archive = packed(members(data / "UD_English-PUD", "top"))
    server.answer = lambda path: archive if "English" in path else 404
    rows = "treebank,relation,arcs,head_first,mean_distance\nEnglish-PUD,<i>,1,1,1\n"
    published = write(tmp_path / "rows.csv", rows)
    printed = reproduce("relations", "--mirror", server.url, "--published", published)
    assert printed.startswith("Fetching 20 treebanks of UD 2.6")
    assert "about 8 MB" in printed
    assert "Thai-PUD could not be fetched" in printed
    assert printed.splitlines()[-1].startswith("Verdict. Not reproduced: 0 of 3")
    out = tmp_path / "reproduced/relations"
    assert (out / "mean_length.png").read_bytes().startswith(b"\x89PNG")
    page = (out / "study.html").read_text(encoding="utf-8")
    parts = ["Not reproduced", "Thai-PUD could not", "&lt;i&gt;", "data:image", "punctuation kept"]
    assert not [part for part in [*parts, "<b>Measures.</b>", "de Marneffe"] if part not in page]
    assert "<i>" not in page


def test_a_pipeline_runs_as_a_script_from_any_folder(server, data, tmp_path):
    command = [sys.executable, STUDIES["projectivity"], "--data", data, "--out", "out"]
    subprocess.run([*command, "--mirror", server.url], env=as_a_user(), check=True, timeout=300)
    assert (tmp_path / "out/gaps_by_treebank.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("answer", "message"), [(404, "No treebank"), (HANG_UP, "Cannot reach")])
def test_without_any_treebank_a_study_stops(study, server, answer, message):
    server.answers = [answer]
    assert message in study("projectivity", None, status=1)


@pytest.mark.parametrize(
    ("answer", "message", "files_asked"),
    [(b"language,n\n", "another SHA-256", 2), (404, "(404)", 2), (HANG_UP, "Cannot reach", 1)],
)
def test_a_study_goes_on_without_its_tables(study, server, data, answer, message, files_asked):
    server.answers = [answer]
    printed = study("optimality", data, SHUFFLES=3)
    assert message in printed
    assert printed.count("but the study goes on") == 2
    assert len(set(server.asked)) == files_asked
    assert "of 1 published figures" in printed


def test_a_copy_of_a_table_beside_the_data_must_have_its_hash(study, data):
    write(data / importlib.import_module("distances").FITS.path, "best\n")
    printed = study("distances", data)
    assert "another SHA-256 hash than the published one, and is not used" in printed
    assert "Verdict. Not compared" in printed


@pytest.mark.parametrize("name", ["projectivity", "distances", "grammars"])
@pytest.mark.parametrize("scheme", ["UD", "SUD"])
def test_a_packed_release_gives_the_same_as_its_folders(study, data, tmp_path, name, scheme):
    def tables():
        return {file.name: file.read_bytes() for file in tmp_path.glob("out/*.csv")}

    shutil.rmtree(data / "UD_German-PUD")
    (data / "UD_Spanish-PUD").rename(data / "UD_Spanish-GSD")
    study(name, data)
    expected = tables()
    assert len(expected) > 1
    shutil.rmtree(tmp_path / "out")
    release = {n.replace("UD_", f"{scheme}_"): text for n, text in members(data, "v2.6").items()}
    study(name, write(tmp_path / "release.tgz", packed(release)))
    assert tables() == expected
    assert not list(tmp_path.glob("out/**/*.conllu"))


def test_data_that_is_no_folder_of_treebanks_and_no_release(study, data, tmp_path):
    release = write(tmp_path / "packed/ud-treebanks-v2.6.tgz", packed(members(data, "v2.6")))
    assert f"as --data: {release}" in study("distances", release.parent, status=2)
    assert "holds no treebank folder" in study("grammars", next(data.glob("*/*.conllu")), status=2)


def test_a_damaged_release_stops_a_study(study, data, tmp_path):
    release = write(tmp_path / "release.tgz", packed(members(data, "v2.6"))[:-20])
    assert "truncated or corrupt" in study("distances", release, status=1)


@pytest.mark.parametrize("name", [name for name in STUDIES if name != "storage"])
def test_missing_data_gives_the_fetch_command(study, server, tmp_path, name):
    command = study(name, tmp_path / "my data", status=2).splitlines()[-1]
    assert command.startswith("deplen fetch ")
    assert command[:-1].endswith("my data")
    assert not (tmp_path / "out").exists()
    assert not server.asked


def test_an_unreadable_file_stops_a_study(study, data):
    write(data / "UD_English-PUD/bad.conllu", "1 two\n")
    assert "bad.conllu" in study("projectivity", data, status=1)


def test_two_releases_are_not_mixed(study, data):
    shutil.copytree(data / "UD_English-PUD", data / "r2.1/UD_English-PUD")
    assert "several folders" in study("locality", data, status=2)


def test_a_wrong_published_table_is_refused_and_kept(study, tmp_path):
    data = write(tmp_path / "data/UD_A-X/a.conllu", block([2, 0])).parent
    header = "treebank,relation,arcs,head_first,mean_distance\n"
    path = write(tmp_path / "out/relations.csv", header + "A-X,dep,1,0,1\n")
    assert "would write over" in study("relations", data, "--published", path, status=2)
    assert path.read_text().endswith("A-X,dep,1,0,1\n")
    assert "takes no table" in study("projectivity", data, "--published", path, status=2)
    assert "with the columns language" in study("locality", data, "--published", path, status=2)
    for rows, fault in (("A-X,dep,1,0,1\n" * 2, "repeats"), ('A-X,dep,1,0,"1,5"\n', "numbers")):
        path = write(tmp_path / "mine.csv", header + rows)
        assert fault in study("relations", data, "--published", path, status=2)


def test_ctrl_c_leaves_no_unpacked_treebanks(study, data, tmp_path, monkeypatch):
    seen = []

    def interrupt(*_, **__):
        seen.append(any(tmp_path.glob("out/**/*.conllu")))
        delete_drafts()  # All that the command line does before it ends.
        seen.append(any(tmp_path.glob("out/**/*.conllu")))
        raise KeyboardInterrupt

    monkeypatch.setattr(deplen, "run", interrupt)
    release = write(tmp_path / "release.tgz", packed(members(data, "v2.6")))
    study("distances", release, status=130)
    assert seen == [True, False]
