"""Facts about Parallel UD 2.6, and about the tables that Petrini and Ferrer-i-Cancho made of it."""

from _sources import Treebanks

RESULTS = (
    "soniapetrini/DistributionOfDependencyDistances/54907b377ca9464cfd947e9e24f5ea72d555f295/"
    "results/real"
)

# The positions of the five sentences, of 1,000, that have under three words in some language.
# A run on fewer than the 20 languages may keep them, so comparisons leave them out by name.
LEFT_OUT = [64, 240, 285, 291, 842]

# The tables name languages by their ISO 639-3 codes.
TREEBANKS = {
    code: f"{language}-PUD"
    for code, language in {
        "ara": "Arabic", "ces": "Czech", "deu": "German", "eng": "English", "fin": "Finnish",
        "fra": "French", "hin": "Hindi", "ind": "Indonesian", "isl": "Icelandic", "ita": "Italian",
        "jpn": "Japanese", "kor": "Korean", "pol": "Polish", "por": "Portuguese", "rus": "Russian",
        "spa": "Spanish", "swe": "Swedish", "tha": "Thai", "tur": "Turkish", "zho": "Chinese",
    }.items()
}  # fmt: skip
PUD = Treebanks("pud", "2.6", megabytes=8, members=tuple(sorted(TREEBANKS.values())))
