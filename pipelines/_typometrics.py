"""The tables for UD 2.8 behind Gerdes, Kahane and Chen's site typometrics."""

import re
import unicodedata

import pandas as pd
from _sources import AuthorsTable
from _study import Study

_FOLDER = (
    "typometrics/djangotypometrics/2a97c2dba27a8bb5e88ba8d3072ece4db6da2de3/"
    "ud-treebanks-v2.8-analysis"
)
LENGTHS = AuthorsTable(
    f"{_FOLDER}/f-dist-abs.tsv",
    "304effba66e9845ab4b3a91bc7c873a114cf2cb07069bd18d910b92de87d8075",
)
DIRECTIONS = AuthorsTable(
    f"{_FOLDER}/positive-direction.tsv",
    "9b7b75b5714a5e67b343eec20797544d425214482214ef1eb1b9fabd48f5ba22",
)
SIZES = AuthorsTable(
    f"{_FOLDER}/abc.languages.v2.8_ud_typometricsformat.tsv",
    "3baecc7610d0d1c55822e1b81937c5aafe98cd9a9e18a011387ddd533c2706ca",
)
# Where their name of a language differs from UD's by more than accents and punctuation.
_UD_NAMES = {
    "Chukot": "Chukchi",
    "Gaelic": "Scottish_Gaelic",
    "Komi": "Komi_Zyrian",
    "LowGerman": "Low_Saxon",
    "SwedishSign": "Swedish_Sign_Language",
    "Urubú": "Kaapor",
}


def published_figures(study: Study, source: AuthorsTable, languages: list[str]) -> pd.Series:
    """A table's figures for these languages, by UD's name of the language and by column."""
    if (table := study.download(source, sep="\t", index_col="name")) is None:
        return pd.Series(dtype=float)
    ours = {_letters(language): language for language in languages}
    table = table.rename(index=lambda name: ours.get(_letters(_UD_NAMES.get(name, name)), name))
    return study.figures_about(languages, table.drop(columns="total", errors="ignore").stack())


def _letters(name: str) -> str:
    return re.sub("[^A-Za-z]", "", unicodedata.normalize("NFD", name))
