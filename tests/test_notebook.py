from pathlib import Path

import pytest


@pytest.mark.filterwarnings("ignore")
def test_the_tutorial_notebook_runs(tmp_path):
    for needed in ("ipykernel", "lightkurve", "nbclient", "wotan"):
        pytest.importorskip(needed)
    import nbclient
    import nbformat

    notebook = nbformat.read(Path(__file__).parents[1] / "docs" / "tutorial.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=tmp_path)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("2 candidates" in output.get("data", {}).get("text/html", "") for output in outputs)
    assert any("image/png" in output.get("data", {}) for output in outputs)
