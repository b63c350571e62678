from datetime import date

import pytest

from hybridfc.config.experiment import Experiment
from hybridfc.core.errors import InputError
from hybridfc.data.phase_file import read_phases


def written(folder, text):
    path = folder / "phases.csv"
    path.write_text(text)
    return str(path)


def test_the_experiment_reads_a_spreadsheets_export(tmp_path):
    rows = ["FIPS;Date;Phase;As of", "1001;2/1/2021;Surge;9/1/2021", "6;3/1/2021;decline;1/1/2021"]
    path = written(tmp_path, "\n".join(rows))
    options = [f"model.phases.path={path}", "model.phases.read.date_order=dmy"]
    labels = Experiment.from_overrides(["experiment=pi_bma", *options]).model.phases
    assert labels.locations.tolist() == ["01001", "06"]
    assert labels.phases.tolist() == ["surge", "decline"]
    assert labels.known.tolist() == [date(2021, 1, 9), date(2021, 1, 3)]


def test_undated_labels_hold_for_all_places_with_a_warning(tmp_path, caplog):
    labels = read_phases(written(tmp_path, "date,phase\n2021-01-02,surge\n"))
    assert labels.locations.tolist() == [""]
    assert "hindsight" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("date,phase\n2021-01-02,wave\n", "line 2, column 'phase': 'wave' is none of surge"),
        ("date,phase\n2021-01-02,surge\n2021-01-02,decline\n", "line 3.* contradicts line 2"),
        ("date,stage\n2021-01-02,surge\n", "has no column 'phase'"),
        ("canton,date,phase\nBern,2021-01-02,surge\n", "has no column 'location'"),
        ("date,phase\n", "phases.csv"),
    ],
)
def test_faults_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_phases(written(tmp_path, text))
