"""Raw text in `deplen app`."""

import shutil
from pathlib import Path

from local_page import Visitor, serving
from treebanks import write


def test_raw_text_is_parsed_with_a_model_in_the_folder(any_model, tmp_path):
    name = Path(any_model).name
    (shutil.copytree if Path(any_model).is_dir() else shutil.copy)(any_model, tmp_path / name)
    write(tmp_path / "raw/A2/ann.txt", "Der Hund schläft\nDie Katze singt\n")
    with serving(tmp_path) as server:
        page = Visitor(server)
        assert f'<option value="./{name}"' in page.post("/texts", path="raw")
        page.post("/parse", path="raw", model=f"./{name}", lines="on")
        (parsed,) = page.wait().all('name="path" value="(parsed.*?)"')
        assert "1 file 2 sentences" in page.post("/texts", path=parsed, parsed="on").words
    noted = f"parsed with: deplen parse raw --model ./{name} --lines --out parsed/raw\n"
    assert noted in (tmp_path / "study.toml").read_text()
