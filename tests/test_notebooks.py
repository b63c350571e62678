from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_stores_no_output_and_shows_a_table_and_a_chart(
    path, tmp_path, monkeypatch, request
):
    is_about_data = path.stem.endswith("simulated_epidemics")
    if is_about_data:
        request.getfixturevalue("real_data")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    # A kernel that the user has installed may belong to another environment.
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "jupyter"))
    notebook = nbformat.read(path, as_version=4)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in cells)

    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [output.get("data", {}) for cell in cells for output in cell.outputs]
    heading = "<th>peak over mean</th>" if is_about_data else "<th>wis</th>"
    assert any(heading in each.get("text/html", "") for each in shown)
    assert any("image/png" in each for each in shown)
