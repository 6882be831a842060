import json

import numpy as np
import pytest

from deplen.results.json_files import decode_json, write_json
from deplen.results.records import Records


@pytest.mark.parametrize("entries", [0, 3, 1001, 3000])
@pytest.mark.parametrize("name", ["plain", 'a "line"\nend', "zoé 字", "not UTF-8 \udcff"])
def test_any_content_reads_back_from_ascii(entries, name, tmp_path):
    files = [{"source": name * (n == entries - 1), "size": n} for n in range(entries)]
    content = {"config": {"inputs": [name], "seed": None}, "files": files, "mean": 0.1}
    write_json(tmp_path / "run.json", content)
    assert json.loads((tmp_path / "run.json").read_text(encoding="ascii")) == content


@pytest.mark.parametrize("entries", [0, 200, 201, 2500])
@pytest.mark.parametrize("name", ["plain", "zoé \udcff"])
def test_records_are_written_as_lists_are(entries, name, tmp_path):
    files = [{"source": name * (n == entries - 1), "size": n} for n in range(entries)]
    records = Records(source=[file["source"] for file in files], size=np.arange(entries))
    written = set()
    for value in (files, records):
        write_json(tmp_path / "run.json", {"files": value})
        written.add((tmp_path / "run.json").read_bytes())
    assert len(written) == 1
    assert files == records != [*files[:-1], {"source": "other", "size": entries - 1}]


@pytest.mark.parametrize("entries", [0, 3, 300])
@pytest.mark.parametrize("name", ["plain", "zoé 𐀀", "not UTF-8 \udcff"])
def test_long_lists_are_read_back_as_records(entries, name, tmp_path):
    files = [{"source": name, "mean": n / 7, "skipped": {"cycle": n}} for n in range(entries)]
    write_json(tmp_path / "run.json", {"inputs": [1], "files": files, "seed": 2**63})
    found = decode_json((tmp_path / "run.json").read_bytes(), ["files"], without=["inputs"])
    assert (found["files"], found["seed"]) == (files, 2**63)
    if entries and "UTF-8" not in name:
        assert "inputs" not in found
        assert list(found["files"].columns) == ["source", "mean", "skipped"]
