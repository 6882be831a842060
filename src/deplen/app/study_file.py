"""study.toml: reading it safely, and changing it without touching its comments."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit

from deplen.app.folder import StudyFolder
from deplen.config import Config, as_settings, dotted, read_config_text, resolve
from deplen.errors import ConfigError
from deplen.files import user_path, write_whole
from deplen.questions.kinds import Question
from deplen.questions.notation import as_entry, quoted

USUAL_NAME = "study.toml"
_OUR_FIRST_LINE = "# Written by `deplen app`."
DEFAULTS = dotted(as_settings(Config()))

# Values by their dotted keys, as they are to stand in the file.
Changes = Mapping[str, Any]


class StudyFile:
    """Methods that start with `with_` give a new text, and only `write` changes the file."""

    def __init__(self, folder: StudyFolder, name: str = USUAL_NAME) -> None:
        self.folder, self.name = folder, name

    @property
    def path(self) -> Path:
        return self.folder.inside(self.name)

    @property
    def command(self) -> str:
        return f"deplen run {quoted(self.folder.name_of(self.name))}"

    def exists(self) -> bool:
        return self.path.is_file()

    def is_hand_written(self) -> bool:
        return self.exists() and not self.text().startswith(_OUR_FIRST_LINE)

    def text(self) -> str:
        if not self.exists():
            return f"{_OUR_FIRST_LINE} To repeat the study: {self.command}\n"
        return read_config_text(self.path)

    def settings(self) -> dict[str, Any]:
        """What the file says, by dotted keys, and the defaults of all other keys."""
        return DEFAULTS | dotted(self._parsed(self.text()))

    def config(self, text: str | None = None) -> Config:
        """That of the file, or of another text in its place. No path in it leaves the folder."""
        settings = self._parsed(self.text() if text is None else text)
        baselines = settings.get("baselines")
        nested = baselines.get("grammar") if isinstance(baselines, dict) else None
        for grammar in (nested, settings.get("baselines.grammar")):  # `resolve` reads this file.
            if grammar and isinstance(grammar, str):
                self.folder.inside(user_path(grammar))
        try:
            config = resolve({"output": Config().output} | settings, folder=self.folder.path)
        except ConfigError as error:
            raise ConfigError(f"{self.name}: {error}") from None
        self.folder.check_config(config)
        return config

    def with_changes(self, changes: Changes) -> str:
        """Keys that have these values already stay as they are written."""
        document, settings = tomlkit.parse(self.text()), self.settings()
        for key, value in changes.items():
            if as_list(value) == as_list(settings[key]):
                continue
            section, _, name = key.rpartition(".")
            if key in document or not section:
                document[key] = _inline(value)
            else:
                document.setdefault(section, tomlkit.table())[name] = _inline(value)
        return tomlkit.dumps(document)

    def with_output(self, question: Question, text: str) -> str:
        """`text` with one more entry of `[[outputs]]`."""
        document, entry = tomlkit.parse(text), as_entry(question)
        if isinstance(outputs := document.get("outputs"), tomlkit.items.Array):
            outputs.append(_inline(tomllib.loads(entry)["outputs"][0]))
            return tomlkit.dumps(document)
        return f"{text.rstrip()}\n\n{entry}"

    def without_output(self, file: str) -> str:
        document = tomlkit.parse(self.text())
        outputs = document.get("outputs", [])
        for number in reversed(range(len(outputs))):
            if outputs[number].get("file") == file:
                del outputs[number]
        return tomlkit.dumps(document)

    def write(self, text: str) -> None:
        """Raises, and leaves the file as it is, unless the text is a sound config."""
        self.config(text)
        if self.exists() and text == self.text():
            return
        has_windows_lines = self.exists() and b"\r\n" in self.path.read_bytes()
        content = text.replace("\n", "\r\n") if has_windows_lines else text
        write_whole(self.path.resolve(), content.encode())

    def _parsed(self, text: str) -> dict[str, Any]:
        try:
            return tomllib.loads(text)
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise ConfigError(
                f"{self.path}: this is not valid TOML: {error}. Mend it in a text editor."
            ) from None


def as_list(value: Any) -> Any:
    """A config may give a list of one name as that name."""
    if isinstance(value, str):
        return [value] if value else []
    return value


def _inline(value: Any) -> Any:
    """A table such as `metadata.patterns` stands on one line, as in the manual."""
    if not isinstance(value, dict):
        return value
    table = tomlkit.inline_table()
    table.update(value)
    return table
