"""What MkDocs needs beyond mkdocs.yml: the files outside docs/, and the shared parameters."""

import re
from pathlib import Path

import griffe
from mkdocs.structure.files import File

from deplen.analysis.docstrings import fill_shared_parameters

ROOT = Path(__file__).parents[1]
# The pages link to these. In the site they lie beside the pages, and README.md is the first page.
OUTSIDE_DOCS = [
    "README.md",
    "CONTRIBUTING.md",
    "CITATION.cff",
    "LICENSE",
    "Makefile",
    ".github/workflows/tests.yml",
    "data/README.md",
    "notebooks/*.ipynb",
    "pipelines/*.py",
    "tests/real_data.toml",
]


def on_files(files, config):
    for path in (path for pattern in OUTSIDE_DOCS for path in ROOT.glob(pattern)):
        name = path.relative_to(ROOT).as_posix()
        files.append(File(name, str(ROOT), config.site_dir, config.use_directory_urls))


def on_page_markdown(markdown, page, **_):
    """Links are written for GitHub, where they lead into and out of docs/."""
    if page.file.src_dir == str(ROOT):
        return re.sub(r"\]\((\.\./)?docs/", r"](\1", markdown)
    return markdown.replace("](../", "](")


class AsImported(griffe.Extension):
    """Griffe reads the source without running it. This does what importing deplen would do."""

    def on_function_instance(self, *, func, **_):
        if func.docstring:
            func.docstring.value = fill_shared_parameters(func.docstring.value)

    def on_package(self, *, pkg, **_):
        """The function `analysis.report` hides the package of that name."""
        pkg["analysis"].set_member("report", pkg["analysis.report.report"])
