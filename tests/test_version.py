import re
import shutil
from pathlib import Path

import deplen
from deplen.version import code_digest

ROOT = Path(__file__).parents[1]


def test_the_digest_covers_every_module_however_it_is_imported(tmp_path):
    package = shutil.copytree(Path(deplen.__file__).parent, tmp_path / "deplen")
    digest = code_digest.__wrapped__
    seen = [digest(package)]
    assert seen == [code_digest()]
    for module in ("engine/cluster.py", "sheets/formats.py", "prepare/chunks.py"):
        with (package / module).open("a") as file:
            file.write("# edited\n")
        seen.append(digest(package))
    assert len(set(seen)) == 4


def test_the_citation_names_this_version():
    citation = (ROOT / "CITATION.cff").read_text()
    assert re.search(r"^version: (.*)", citation, re.MULTILINE)[1] == deplen.__version__
