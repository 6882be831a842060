import re
from pathlib import Path

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from jupyter_core.utils import run_sync
from nbclient import NotebookClient

from treebanks import as_a_user, random_treebank, write

NOTEBOOKS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))


@pytest.fixture(scope="module")
def kernel():
    """One kernel runs all notebooks, since importing deplen takes longer than they do."""
    manager = AsyncKernelManager()
    run_sync(manager.start_kernel)(env=as_a_user())
    yield manager
    run_sync(manager.shutdown_kernel)(now=True)


@pytest.mark.parametrize("on_sample", [True, False])
@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_runs_and_draws(path, on_sample, kernel, tmp_path):
    notebook = nbformat.read(path, as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs for cell in cells), "Notebooks are stored without outputs."
    if not on_sample:
        for seed in range(8):
            write(
                tmp_path / f"group{seed % 2}" / f"own{seed}.conllu",
                random_treebank(seed, 30, faults=0.1),
            )
        cells[0].source, changes = re.subn(r"(?m)^DATA = .*", 'DATA = "."', cells[0].source)
        assert changes == 1

    afresh = f"import os\nos.chdir({str(tmp_path)!r})\n%reset -f"
    notebook.cells.insert(0, nbformat.v4.new_code_cell(afresh))
    client = NotebookClient(notebook, km=kernel, timeout=300)
    client.execute()
    client.kc.stop_channels()
    if on_sample:  # Such as a warning that the intervals ignore the texts.
        printed = [output.get("text", "") for cell in cells for output in cell.outputs]
        assert not [text for text in printed if "Warning" in text]
    drawing = [cell for cell in cells if re.search(r"plot[_(]|(?m:^tree\b[^=]*\Z)", cell.source)]
    assert drawing
    for cell in drawing:
        kinds = [kind for output in cell.outputs for kind in output.get("data", ())]
        assert any(kind.startswith("image/") for kind in kinds), cell.source
