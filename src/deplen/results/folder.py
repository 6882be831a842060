"""The output folder: one run at a time, and a result that is whole or not there."""

import contextlib
import functools
import os
import shutil
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from deplen.engine.checkpoints import DiskCheckpoints
from deplen.errors import ConfigError, InputError
from deplen.files import STATE, rename_patiently, write_whole
from deplen.measures.tables import TABLES
from deplen.results.json_files import decode_json, write_json
from deplen.results.load import MANIFEST, REPLACED, UNFINISHED, is_half_replaced, read_manifest
from deplen.results.lock import locked
from deplen.results.protect import refuse_part_of_result

PART_PATTERN = "deplen-[0-9][0-9][0-9][0-9][0-9][0-9].parquet"
REPORT = "report.html"
# The lists of run.json that may have an entry for each file.
_BY_FILE = ("inputs", "files", "treebanks")


class NothingRead(InputError):
    """A run refused every file that may have sentences."""


class OutputFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.state = path / STATE
        self.unfinished = self.state / UNFINISHED
        self.versions = self.state / "versions"
        self.checkpoints = DiskCheckpoints(self.state / "checkpoints")
        self.draft = self.state / "draft"
        self._replaced = self.state / REPLACED

    @contextlib.contextmanager
    def claim(self, tables: list[str]) -> Iterator[dict[str, Any] | None]:
        """Hold the folder for a run that writes these tables, and give the earlier run.json.

        That lacks `files` and `treebanks`, which can be large and say nothing of its causes.
        If the run raises `NothingRead`, the folder is left as it was found.
        """
        refuse_part_of_result(self.path)
        self._refuse_foreign_tables(tables)
        made = [
            folder for folder in (self.state, *self.state.parents) if not os.path.lexists(folder)
        ]
        try:
            self.checkpoints.folder.mkdir(parents=True, exist_ok=True)
        except (FileExistsError, NotADirectoryError, PermissionError) as error:
            raise ConfigError(
                f"Cannot write to {self.path}: {error.strerror}. Choose another output folder."
            ) from None
        try:
            with locked(self.state), self._undone_if_nothing_read():
                self._tidy()
                try:
                    has_result = (self.path / MANIFEST).exists()
                    yield self._manifest(without=("files", "treebanks")) if has_result else None
                finally:
                    shutil.rmtree(self.draft, ignore_errors=True)
        except NothingRead:
            if made:
                shutil.rmtree(self.state, ignore_errors=True)
            with contextlib.suppress(OSError):
                for folder in made[1:]:
                    folder.rmdir()
            raise

    def keep(self, settings: dict[str, Any]) -> dict[str, Any]:
        """End a run whose tables would equal the earlier ones, and return their run.json.

        Settings that change no table may differ, and run.json then gets the new ones.
        """
        manifest = self._manifest()
        if manifest["config"] != settings:
            manifest["config"] = settings
            write_json(self.path / MANIFEST, manifest)
        self.unfinished.unlink()
        return manifest

    def has_report(self) -> bool:
        """Whether report.html is deplen's. That of release 0.1.0 does not name its generator."""
        try:
            page = (self.path / REPORT).read_bytes()
        except OSError:
            return False
        return b'<meta name="generator" content="deplen ' in page[:1024] or (
            b"<title>Dependency lengths</title>" in page[:1024] and b"with deplen " in page
        )

    def publish(self, manifest: dict[str, Any]) -> None:
        """Swap in the tables of `draft`, and delete the report on the earlier ones.

        The earlier run.json leaves first and the new one comes last. In between, `load` finds the
        earlier result where it was moved to.
        """
        write_json(self.draft / MANIFEST, manifest)
        leaving = [MANIFEST] * (self.path / MANIFEST).exists() + [REPORT] * self.has_report()
        for name in TABLES:
            table = self.path / name
            if table.is_dir() and (name in manifest["tables"] or any(table.glob(PART_PATTERN))):
                leaving.append(name)
        self._replaced.mkdir()
        try:
            for name in leaving:
                rename_patiently(self.path / name, self._replaced / name)
            for name in [*manifest["tables"], MANIFEST]:
                rename_patiently(self.draft / name, self.path / name)
            self.unfinished.unlink(missing_ok=True)
        finally:
            with contextlib.suppress(OSError):  # The next run tries again.
                self._tidy()

    def _manifest(self, without: Collection[str] = ()) -> dict[str, Any]:
        decode = functools.partial(decode_json, as_records=_BY_FILE, without=without)
        return read_manifest(self.path, decode)

    @contextlib.contextmanager
    def _undone_if_nothing_read(self) -> Iterator[None]:
        notes = {
            p: p.read_bytes() if p.exists() else None for p in (self.unfinished, self.versions)
        }
        checkpoints = {path.name for path in self.checkpoints.folder.iterdir()}
        try:
            yield
        except NothingRead:
            self.checkpoints.keep_only(checkpoints)
            for path, content in notes.items():
                if content is None:
                    path.unlink(missing_ok=True)
                else:
                    write_whole(path, content)
            raise

    def _put_back(self) -> None:
        """Undo a swap that stopped halfway. This can itself be stopped and begun again."""
        earlier = read_manifest(self.path)["tables"]
        for name in TABLES:
            is_new = name not in earlier or (self._replaced / name).exists()
            for part in list((self.path / name).glob(PART_PATTERN)) if is_new else ():
                part.unlink()
            with contextlib.suppress(OSError):  # Only an empty one goes.
                (self.path / name).rmdir()
        for name in (*TABLES, REPORT, MANIFEST):
            if (self._replaced / name).exists():
                rename_patiently(self._replaced / name, self.path / name)

    def _tidy(self) -> None:
        """Finish or undo a swap: delete replaced parts, and put back what was kept among them."""
        shutil.rmtree(self.draft, ignore_errors=True)
        if not self._replaced.exists():
            return
        if is_half_replaced(self.path):
            self._put_back()
        for name in (MANIFEST, REPORT):
            (self._replaced / name).unlink(missing_ok=True)
        for table in list(self._replaced.iterdir()):
            for entry in list(table.iterdir()):
                if entry.match(PART_PATTERN):
                    entry.unlink()
                else:
                    (self.path / table.name).mkdir(exist_ok=True)
                    rename_patiently(entry, self.path / table.name / entry.name)
            table.rmdir()
        self._replaced.rmdir()

    def _refuse_foreign_tables(self, tables: list[str]) -> None:
        """A file of someone else's must be neither replaced nor read as part of a table."""
        in_the_way = [
            path
            for table in (self.path / name for name in tables)
            for path in (
                [table] if table.is_file() or table.is_symlink() else table.glob("*.parquet")
            )
            if not path.match(PART_PATTERN)
        ]
        manifest = self.path / MANIFEST
        if manifest.is_file() and b'"deplen_version"' not in manifest.read_bytes():
            in_the_way.append(manifest)
        if in_the_way:
            raise ConfigError(
                f"{in_the_way[0]} was not written by deplen, and is where the results would go. "
                "Move it, or choose another output folder."
            )
