"""What the studies share: their command line, finding treebanks, and saving tables and figures."""

import argparse
import json
import re
import shlex
import subprocess
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes

import deplen
from deplen import analysis

CONFIGS = Path(__file__).resolve().parents[1] / "configs"


class Study:
    """One run of a pipeline. `fetch` holds the arguments of the command that gets its data."""

    def __init__(self, description: str, *, fetch: str, published: str | None = None) -> None:
        parser = argparse.ArgumentParser(
            description=description, formatter_class=argparse.RawDescriptionHelpFormatter
        )
        folder = {"type": lambda text: Path(text).expanduser(), "metavar": "DIR", "required": True}
        parser.add_argument("--data", help="a folder with UD_* folders in it", **folder)
        parser.add_argument("--out", help="the folder for tables and figures", **folder)
        if published:
            parser.add_argument(
                "--published", type=Path, metavar="FILE", help=f"where {published} is"
            )
        arguments = parser.parse_args()
        self.data, self.out, self._fetch = arguments.data, arguments.out, fetch
        self._published = published and (arguments.published or self._beside_data(published))

    def treebanks(self, pattern: str = "UD_*") -> list[Path]:
        """The folders that hold CoNLL-U files, up to two levels below the data folder."""
        data = self.data.resolve()
        candidates = [data, *data.glob("*"), *data.glob("[!.]*/*")]
        found = sorted(path for path in candidates if path.match(pattern) and files_in(path))
        if not found:
            quote = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
            raise deplen.ConfigError(
                f"{self.data} holds no treebank folder named {pattern}. Get the data with:\n"
                f"deplen fetch {self._fetch} --to {quote([str(self.data)])}"
            )
        if len({path.parent for path in found}) > 1:
            places = ", ".join(sorted({str(path.parent) for path in found}))
            raise deplen.ConfigError(
                f"Treebanks lie in several folders, perhaps of different releases: {places}. "
                "Put those to study in a folder of their own, and give that as --data."
            )
        return found

    def published(self, columns: list[str]) -> pd.DataFrame | None:
        """The published table, if it was named or lies beside the data."""
        if not self._published:
            return None
        try:
            table = pd.read_csv(self._published, usecols=columns)
        except (OSError, ValueError) as error:
            raise deplen.ConfigError(
                f"Cannot read {self._published} ({error}). "
                f"--published takes a CSV file with the columns {', '.join(columns)}."
            ) from None
        say(f"Published figures: {self._published}")
        return table

    def run(self, config: str, inputs: list[Path], name: str = "results", **settings: Any) -> Path:
        """Run a config into OUT/name, and tell what it left out. An unreadable file is an error."""
        results = deplen.run(CONFIGS / config, inputs=inputs, out=self.out / name, **settings)
        run = json.loads((results / "run.json").read_bytes())
        if run["failed"]:
            raise deplen.InputError("A file could not be read. Mend it or move it away.")
        measured = sum(treebank["sentences"] for treebank in run["treebanks"])
        skipped = ", ".join(f"{count:,} {reason}" for reason, count in run["skipped"].items())
        say(f"{results}: {measured:,} sentences measured. Skipped: {skipped or 'none'}.")
        if not measured:
            raise deplen.InputError(f"Nothing is left to study. See why in {results / 'skipped'}.")
        return results

    def save(self, name: str, table: pd.DataFrame) -> None:
        (self.out / f"{name}.csv").write_bytes(analysis.to_csv(table))

    def save_figure(self, name: str, axes: Axes | list[Axes]) -> None:
        for ax in [axes] if isinstance(axes, Axes) else axes[:1]:
            ax.figure.savefig(self.out / f"{name}.png", dpi=150)
            ax.figure.savefig(self.out / f"{name}.pdf")
        plt.close("all")

    def _beside_data(self, name: str) -> Path | None:
        data = self.data.resolve()
        places = [data, *(folder / "published" for folder in (data, *data.parents[:2]))]
        return next((place / name for place in places if (place / name).is_file()), None)


def files_in(treebank: Path) -> list[Path]:
    return sorted(treebank.glob("[!.]*.conllu*"))


def side_by_side(table: pd.DataFrame, estimate: str) -> pd.DataFrame:
    """A row per treebank, from the row per treebank and column that the bootstrap gives."""
    values = [estimate, f"{estimate}_low", f"{estimate}_high"]
    wide = table.pivot(index="treebank", columns="column", values=values)
    wide.columns = [value.replace(estimate, column) for value, column in wide.columns]
    return wide.reset_index()


def show(title: str, table: pd.DataFrame, digits: int = 3) -> None:
    text = table.to_string(index=False, na_rep="-", float_format=f"{{:z.{digits}f}}".format)
    say(f"\n{title}\n{text if len(table) else '(no rows)'}")


def say(text: str) -> None:
    """Print, without letting a name from the data steer the terminal."""
    print(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", text))


def start(main: Callable[[], None]) -> None:
    """Run a study. A mistake in the call or the data ends in a message, not a traceback."""
    plt.switch_backend("agg")
    with warnings.catch_warnings(action="once", category=deplen.DeplenWarning):
        warnings.showwarning = lambda message, *_: print(f"Warning: {message}", file=sys.stderr)
        try:
            main()
        except (deplen.DeplenError, OSError) as error:
            print(f"Error: {error}", file=sys.stderr)
            sys.exit(2 if isinstance(error, deplen.ConfigError) else 1)
