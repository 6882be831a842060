"""Real treebanks and published tables. As a script, this downloads the public ones."""

import argparse
import os
import shutil
import sys
import tempfile
import tomllib
from pathlib import Path

import pytest

from deplen import DeplenError
from deplen.fetch.cache import repository_file
from deplen.fetch.names import treebank_names
from deplen.fetch.treebank import fetch_treebank

PUBLIC = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def data_folder():
    return Path(os.environ.get("DEPLEN_TEST_DATA") or Path(__file__).parents[1] / ".test_data")


class RealData(type(Path())):
    """The folder of real data. A test that asks it for something absent is skipped."""

    def __truediv__(self, name):
        path = Path(self, name)
        if not path.exists():
            self.glob(str(name))  # It may be a pattern, which deplen takes as an input too.
        return path

    def glob(self, pattern):
        return iter(sorted(Path(self).glob(pattern)) or _lacks(pattern))


def _lacks(name):
    reason = f"needs the test data {name}: see 'Real data' in CONTRIBUTING.md"
    # Where all the data is at hand, a misspelt path must not pass as a skip.
    (pytest.fail if os.environ.get("DEPLEN_TEST_DATA_IS_COMPLETE") else pytest.skip)(reason)


def download(to, mirror):
    """Fetch what is still missing. Each folder and file appears whole or not at all."""
    to.mkdir(parents=True, exist_ok=True)
    for folder, wanted in PUBLIC["ud"].items():
        _unless_there(to / "ud" / folder, to, _download_treebanks, wanted, mirror)
    for name, sha256 in PUBLIC["published"].items():
        _unless_there(to / "published" / name, to, _download_table, name, sha256, mirror)


def _unless_there(target, to, write, *arguments):
    if not target.exists():
        print(f"Fetching {target.relative_to(to)}", flush=True)
        with tempfile.TemporaryDirectory(dir=to) as scratch:
            write(draft := Path(scratch, "draft"), *arguments)
            target.parent.mkdir(parents=True, exist_ok=True)
            draft.rename(target)


def _download_treebanks(folder, wanted, mirror):
    for name in treebank_names(wanted["treebanks"], wanted["release"]):
        if name not in wanted.get("without", ()):
            whole = fetch_treebank(
                name, wanted["release"], folder.with_name("whole"), mirror
            ).folder
            (folder / whole.name).mkdir(parents=True)
            for pattern in (f"{wanted['files']}.conllu", "README*", "LICENSE*"):
                for file in whole.glob(pattern):
                    file.rename(folder / whole.name / file.name)


def _download_table(path, name, sha256, mirror):
    shutil.copyfile(repository_file(name, sha256, mirror), path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mirror", help="a server to ask in place of GitHub")
    try:
        download(data_folder(), parser.parse_args().mirror)
    except DeplenError as error:
        sys.exit(f"Error: {error}")
    print(f"The public test data is in {data_folder()}")
