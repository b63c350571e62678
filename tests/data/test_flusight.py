import gzip
import os
import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest

from hybridfc.core.calendar import WEEK, weeks_between
from hybridfc.core.errors import InputError
from hybridfc.data.hub import flusight, hub_dataset
from hybridfc.data.hub_download import advise_cloning, hub_folder
from hybridfc.data.ilinet import read_ilinet
from hybridfc.data.network import DownloadError
from hybridfc.data.sources import FLUSIGHT, LEGACY_FLUSIGHT
from hybridfc.evaluation.scores import score_history
from hybridfc.system.folders import store_folder
from tests.data.hubs import WEEKS, submission, tasks, time_series

GLEAM, TARGET = "MOBS-GLEAM_FLUH", "wk inc flu hosp"


@pytest.fixture(scope="module")
def dataset(flusight_hub):
    return flusight(str(flusight_hub))


def test_the_hub_ensemble_has_its_known_scores(dataset):
    assert (len(dataset.origins), len(dataset.archive.places)) == (58, 52)
    scores = score_history(dataset.published(dataset.hub_ensemble, dataset.origins), dataset.truth)
    means = [scores.mean("wis", scores.between(*season)) for season in dataset.periods.values()]
    assert means == pytest.approx([34.9, 95.1], abs=0.05)


def test_first_reports_differ_from_the_truth_and_one_never_came(dataset):
    week, puerto_rico = date(2024, 12, 28), dataset.archive.places.codes.index("72")
    assert dataset.archive.as_of(week).weekly()[-1, puerto_rico] == 13
    assert dataset.truth.between(week, week)[0, puerto_rico] == 655
    late = [origin for origin in dataset.origins if not dataset.archive.has_report(origin)]
    assert late == [date(2025, 1, 18)]


def test_a_legacy_file_dated_monday_belongs_to_the_saturday_before(dataset, real_data):
    folder = real_data / "mirror" / LEGACY_FLUSIGHT.repository / "data-forecasts" / GLEAM
    rows = pd.read_csv(folder / f"2022-12-05-{GLEAM}.csv.gz", dtype={"location": str})
    expected = rows.query("location == '01' and quantile == 0.5").sort_values("target_end_date")
    assert expected.target_end_date.iloc[0] == "2022-12-10"
    assert dataset.teams[GLEAM](date(2022, 12, 3)).median[0] == pytest.approx(expected.value.array)


def test_the_graph_lacks_the_capital_and_puerto_rico(dataset):
    places = dataset.archive.places
    assert set(places.codes) - {places.codes[at] for at in places.graph.source} == {"11", "72"}
    assert np.isfinite(places.coordinates).all()


def test_the_general_reader_gives_the_same_hub_with_the_nation(dataset, flusight_hub):
    general = hub_dataset(str(flusight_hub), TARGET, nation=True)
    np.testing.assert_array_equal(general.truth.values[:, :-1], dataset.truth.values)
    assert general.archive.facts.auxiliary == ("ili",)
    assert general.archive.places.is_total[-1]
    assert np.isfinite(general.teams[GLEAM](date(2024, 1, 6)).median[-1]).all()


def test_ilinet_joins_new_york_city_to_its_state_and_has_gaps():
    content = (
        b"region,ilitotal,total_patients,week_start\n"
        b"New York,1,100,2020-01-05\nNew York City,7,100,2020-01-05\nOhio,1,100,2020-01-05\n"
        b"New York,2,100,2020-01-12\nOhio,0,0,2020-01-12\nFlorida,NA,NA,2020-01-12\n"
    )
    signal = read_ilinet(content, ["36", "39", "12", "US"])
    assert signal.start == date(2020, 1, 11)
    np.testing.assert_allclose(signal.values, [[4, 1, np.nan, 3], [2, np.nan, np.nan, 2]])


def test_without_a_clone_only_what_is_needed_is_downloaded_once(
    host, cache, flusight_hub, monkeypatch
):
    origin, skipped = date(2024, 1, 6), date(2024, 11, 16)
    gleam = f"model-output/{GLEAM}/{origin + WEEK}-{GLEAM}.csv"
    for path in (*FLUSIGHT.files("hub-config"), *FLUSIGHT.files("auxiliary-data"), gleam):
        host.publish(FLUSIGHT, path, (flusight_hub / path).read_bytes())
    series = time_series(TARGET, delay=0, weeks=(origin - WEEK, origin, origin + WEEK))
    host.publish(FLUSIGHT, "target-data/time-series.csv", series.to_csv(index=False).encode())

    def check(dataset):
        assert dataset.archive.as_of(origin).weekly()[:, 0].tolist() == [20, 10]
        assert not dataset.teams[GLEAM](origin).is_missing
        assert dataset.teams[GLEAM](skipped) is None
        assert dataset.teams[dataset.hub_ensemble](origin) is None

    check(flusight())
    assert sum(GLEAM in request for request in host.requests) == 1
    assert gzip.decompress((cache / FLUSIGHT.repository / f"{gleam}.gz").read_bytes())

    monkeypatch.setenv("HYBRIDFC_DOWNLOAD_URL", "off")
    shutil.rmtree(store_folder())
    offline = flusight()
    check(offline)
    assert (hub_folder(None) / "hub-config/tasks.json").is_file()
    assert offline.teams[offline.hub_ensemble](origin + WEEK) is None
    with pytest.raises(DownloadError):
        offline.teams[GLEAM](origin + WEEK)


def test_a_branch_is_downloaded_anew_and_leaves_the_cache_alone(host, cache):
    def publish(path, text):
        host.publish(FLUSIGHT, path, text.encode(), ref="main")

    publish("hub-config/tasks.json", tasks(TARGET))
    for weeks in (WEEKS[:-1], WEEKS):
        publish("target-data/time-series.csv", time_series(TARGET, weeks=weeks).to_csv(index=False))
        assert flusight(ref="main").truth.end == weeks[-1]

    origin = WEEKS[-1]
    path = f"model-output/{GLEAM}/{origin + WEEK}-{GLEAM}.csv"
    publish(path, submission(origin, TARGET).to_csv(index=False))
    assert flusight(ref="main").teams[GLEAM](origin).median[0, 0] == 12
    publish(path, submission(origin, TARGET).assign(value=5).to_csv(index=False))
    copy = hub_folder(None, "main") / path
    for fetched, median in ((origin + 5 * WEEK, 12), (origin, 5)):
        os.utime(copy, (pd.Timestamp(fetched).timestamp(),) * 2)
        assert flusight(ref="main").teams[GLEAM](origin).median[0, 0] == median
    assert not cache.exists()


def test_cloning_is_advised_before_a_long_download_only(host, flusight_hub, caplog):
    for path in ("hub-config/tasks.json", "hub-config/admin.json", "auxiliary-data/locations.csv"):
        host.publish(FLUSIGHT, path, (flusight_hub / path).read_bytes(), ref="main")
    origins = weeks_between(date(2024, 12, 7), date(2025, 1, 4))
    advise_cloning({"hub": None, "ref": "main"}, origins[:1])
    advise_cloning({"hub": str(flusight_hub), "ref": None}, origins)
    assert "git clone" not in caplog.text
    advise_cloning({"hub": None, "ref": "main"}, origins)
    assert "git clone https://github.com/cdcepi/FluSight-forecast-hub" in caplog.text


def test_an_unknown_branch_is_refused(host):
    with pytest.raises(InputError, match="has no 'mian'"):
        flusight(ref="mian")
