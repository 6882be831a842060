"""Raw text in `deplen app`."""

import shutil

from local_page import Visitor, serving
from treebanks import write


def test_raw_text_is_parsed_with_a_model_in_the_folder(udpipe_model, tmp_path):
    shutil.copy(udpipe_model, tmp_path)
    write(tmp_path / "raw/A2/ann.txt", "Der Hund schläft\nDie Katze singt\n")
    with serving(tmp_path) as server:
        page = Visitor(server)
        assert '<option value="./tiny.udpipe"' in page.post("/texts", path="raw")
        page.post("/parse", path="raw", model="./tiny.udpipe", lines="on")
        (parsed,) = page.wait().all('name="path" value="(parsed.*?)"')
        assert "1 file 2 sentences" in page.post("/texts", path=parsed, parsed="on").words
    noted = "parsed with: deplen parse raw --model ./tiny.udpipe --lines --out parsed/raw\n"
    assert noted in (tmp_path / "study.toml").read_text()
