"""What the studies share: their command line, their data, and telling and saving what they find."""

import argparse
import json
import re
import sys
import tomllib
import warnings
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any

import _verdict
import matplotlib.pyplot as plt
import pandas as pd
from _page import Page
from _sources import AuthorsTable, Sources, Treebanks
from matplotlib.axes import Axes

import deplen
from deplen import analysis

CONFIGS = Path(__file__).resolve().parents[1] / "configs"
CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028\u2029]")  # But not a line feed.


class Study:
    """One run of a study, which `with` ends in a verdict and a page.

    `protocol` is the script's docstring. `published` is the usual name of the file that
    --published takes, if the study can compare with one.
    """

    def __init__(
        self, script: str, protocol: str, data: Treebanks | AuthorsTable, published: str = ""
    ) -> None:
        name = Path(script).stem
        arguments = _arguments(name, protocol, published)
        self.out: Path = arguments.out or Path("reproduced", name)
        self.sources = Sources(data, arguments.data, self.out, arguments.mirror)
        self._published, self._published_name = arguments.published, published
        self._page = Page(protocol)
        self._comparisons: list[_verdict.Comparison] = []
        self._unpublished: set[str] = set()

    def __enter__(self) -> "Study":
        warnings.showwarning = self._warn  # `start` puts the usual one back.
        return self

    def __exit__(self, failure: type | None, *_: object) -> None:
        self.sources.clear_up()
        if failure is None:
            self._conclude()

    def published(
        self,
        keys: list[str],
        figures: list[str],
        download: Callable[[], pd.DataFrame | None] = lambda: None,
    ) -> pd.DataFrame | None:
        """The table named by --published, or else the authors' own, or else one beside the data."""
        if not self._published and (table := download()) is not None:
            return table
        self._published = self._published or self.sources.beside_data(self._published_name)
        if not self._published:
            return None
        table = _read(self._published, keys, numbers=figures)
        self._cite(str(self._published))
        return table

    def download(self, table: AuthorsTable, **options: Any) -> pd.DataFrame | None:
        """An authors' table, read with the `options` of `pandas.read_csv`, if it can be had."""
        if not (path := self.sources.table(table)):
            return None
        self._cite(table.path)
        return pd.read_csv(path, **options)

    def rows_about(self, treebanks: pd.Series, published: pd.DataFrame) -> pd.DataFrame:
        """The published rows of these treebanks. It tells which of them have none."""
        if unknown := sorted(set(treebanks) - set(published["treebank"])):
            self.say(f"{', '.join(unknown)}: no published figures are at hand (see --published).")
        return published[published["treebank"].isin(treebanks)]

    def figures_about(self, languages: Collection[str], published: pd.Series) -> pd.Series:
        """The same for figures whose index starts with the language. It tells of each only once."""
        theirs = published.index.get_level_values(0)
        if unknown := sorted(set(languages) - set(theirs) - self._unpublished):
            self.say(f"{', '.join(unknown)}: the authors' table has no figures.")
            self._unpublished.update(unknown)
        return published[theirs.isin(languages)]

    def by_family(self, languages: pd.DataFrame) -> pd.DataFrame | None:
        """From a row of figures for each language to their means and intervals in each family."""
        if not (path := self.sources.languages()):
            return None
        families = _read(path, ["language"], ["family"]).set_index("language")["family"]
        rows = languages.assign(family=languages.index.map(families)).reset_index()
        if unknown := rows["language"][rows["family"].isna()].tolist():
            self.say(f"{', '.join(unknown)}: UD's table gives no family, so none includes them.")
        if (rows := rows.dropna(subset="family")).empty:
            return None
        means = analysis.bootstrap(rows, list(languages), by="family", unit="language")
        table = side_by_side(means, "mean", by="family")
        table.insert(1, "languages", table["family"].map(rows["family"].value_counts()))
        return table

    def run(self, config: str, inputs: list[Path], name: str = "results", **settings: Any) -> Path:
        """Run a config into OUT/name, and tell what it left out. An unreadable file is an error."""
        results = deplen.run(CONFIGS / config, inputs=inputs, out=self.out / name, **settings)
        run = json.loads((results / "run.json").read_bytes())
        if run["failed"]:
            raise deplen.InputError("A file could not be read. Mend it or move it away.")
        measured = sum(treebank["sentences"] for treebank in run["treebanks"])
        skipped = ", ".join(f"{count:,} {reason}" for reason, count in run["skipped"].items())
        counts = f"{measured:,} sentences measured. Skipped: {skipped or 'none'}."
        _print(f"{results}: {counts}")
        self._page.runs.append({"folder": name, "sentences": counts, "trees": run["preparation"]})
        if not measured:
            raise deplen.InputError(f"Nothing is left to study. See why in {results / 'skipped'}.")
        return results

    def say(self, text: str) -> None:
        _print(text)
        self._page.add_text(text)

    def show(self, title: str, table: pd.DataFrame, digits: int = 3) -> None:
        _print_table(title, table, digits)
        self._page.add_table(title, table, digits)

    def save(self, name: str, table: pd.DataFrame) -> None:
        path = self.out / f"{name}.csv"
        if self._published and path.exists() and path.samefile(self._published):
            raise deplen.ConfigError(f"The study would write over {path}. Choose another --out.")
        self.out.mkdir(parents=True, exist_ok=True)
        path.write_bytes(analysis.to_csv(table))

    def save_figure(self, name: str, axes: Axes | list[Axes], caption: str) -> None:
        for ax in [axes] if isinstance(axes, Axes) else axes[:1]:
            ax.figure.savefig(self.out / f"{name}.png", dpi=150)
            ax.figure.savefig(self.out / f"{name}.pdf")
            self._page.add_figure(ax, caption)
        plt.close("all")

    def compare(
        self,
        what: str,
        published: pd.Series,
        ours: pd.Series,
        within: float | pd.Series = 0,
        digits: int = 4,
    ) -> pd.Series:
        """Whether each published figure matches ours of the same index. The verdict counts them."""
        published = published.dropna()
        rows = _verdict.compare(published, ours, within)
        if len(rows):
            self._comparisons.append(_verdict.Comparison(what, rows, digits))
        return rows["matches"].set_axis(published.index)

    def _conclude(self) -> None:
        comparisons = self._comparisons
        tables = [found.rows.assign(figures=found.what) for found in comparisons]
        columns = ["figures", "figure", "published", "ours", "difference", "matches"]
        self.save("comparison", pd.concat(tables or [pd.DataFrame(columns=columns)])[columns])
        verdict = _verdict.verdict(comparisons, self.sources.usual.description)
        self._page.write(self.out / "study.html", verdict, comparisons)

        _print(f"\nThe tables, figures and protocol are in {self.out / 'study.html'}")
        for comparison in comparisons:
            _print_table(*comparison.excerpt(), comparison.digits)
        if len(comparisons) > 1:
            _print_table("Published against ours", _verdict.tally(comparisons), 6)
        _print(f"\nVerdict. {verdict}{' Mind the warnings above.' if self._page.warnings else ''}")

    def _cite(self, table: str) -> None:
        _print(f"Published figures: {table}")
        self._page.tables.append(table)

    def _warn(self, message: Warning | str, *_: object) -> None:
        if str(message) not in self._page.warnings:
            self._page.warnings.append(str(message))
            _print(f"Warning: {message}", file=sys.stderr)


def settings_of(config: str) -> dict[str, Any]:
    """What a config says of trees and chance, for the functions that take no config file."""
    settings = tomllib.loads((CONFIGS / config).read_text(encoding="utf-8"))
    return {key: settings[key] for key in ("prepare", "seed") if key in settings}


def side_by_side(table: pd.DataFrame, estimate: str, by: str = "treebank") -> pd.DataFrame:
    """A row per group, from the row per group and column that the bootstrap gives."""
    values = [estimate, f"{estimate}_low", f"{estimate}_high"]
    wide = table.pivot(index=by, columns="column", values=values)
    wide.columns = [value.replace(estimate, column) for value, column in wide.columns]
    return wide.reset_index()


def start(main: Callable[[], None]) -> None:
    """Run a study. A mistake in the call or the data ends in a message, not a traceback."""
    plt.switch_backend("agg")
    with warnings.catch_warnings(action="always", category=deplen.DeplenWarning):
        try:
            main()
        except (deplen.DeplenError, OSError) as error:
            for line in (f"Error: {error}", *getattr(error, "__notes__", ())):
                _print(line, file=sys.stderr)
            sys.exit(2 if isinstance(error, deplen.ConfigError) else 1)
        except KeyboardInterrupt:
            _print("\nInterrupted. Run the same command again to go on.", file=sys.stderr)
            sys.exit(130)


def _arguments(name: str, protocol: str, published: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=protocol, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    for flag, kind, meaning in (
        ("--data", "DIR", "the study's data, as for deplen reproduce; default: fetch them"),
        ("--out", "DIR", f"the folder for tables and figures; default: reproduced/{name}"),
        ("--published", "FILE", f"where {published} is" if published else argparse.SUPPRESS),
    ):
        parser.add_argument(flag, type=lambda to: Path(to).expanduser(), metavar=kind, help=meaning)
    parser.add_argument("--mirror", metavar="URL", help="a server to ask in place of every other")
    arguments = parser.parse_args()
    if arguments.published and not published:
        raise deplen.ConfigError(f"The study {name} takes no table. Leave out --published.")
    return arguments


def _read(
    path: Path, keys: list[str], texts: Sequence[str] = (), numbers: Sequence[str] = ()
) -> pd.DataFrame:
    """A table that the user gave, or put beside the data."""
    try:
        table = pd.read_csv(path, usecols=[*keys, *texts, *numbers], skipinitialspace=True)
        table = table.dropna(how="all")
        table = table.assign(**{column: pd.to_numeric(table[column]) for column in numbers})
        if keys and (table[keys].isna().any(axis=None) or table.duplicated(keys).any()):
            raise ValueError(f"a row lacks its {' or '.join(keys)}, or repeats another's")
    except (OSError, ValueError) as error:
        kinds = {"the columns": [*keys, *texts], "numbers in": numbers}
        columns = ", and ".join(
            f"{kind} {', '.join(names)}" for kind, names in kinds.items() if names
        )
        raise deplen.ConfigError(
            f"Cannot read {path} ({error}). It must be a comma-separated UTF-8 file with {columns}."
        ) from None
    return table


def _print_table(title: str, table: pd.DataFrame, digits: int) -> None:
    text = table.to_string(index=False, na_rep="-", float_format=f"{{:z.{digits}f}}".format)
    _print(f"\n{title}\n{text if len(table) else '(no rows)'}")


def _print(text: str, **options: Any) -> None:
    """Print, without letting a name from the data steer the terminal."""
    print(CONTROL.sub(lambda found: ascii(found[0])[1:-1], text), flush=True, **options)
