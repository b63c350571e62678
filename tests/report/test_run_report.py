import base64
import gzip
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from hybridfc.core.forecast import History
from hybridfc.evaluation.ratios import Ratio
from hybridfc.formats.us_places import STATES
from hybridfc.report.explanations import NO_MEMBER, TIED, correction, ensemble_weights
from hybridfc.report.failures import ScoredRun, largest_misses
from hybridfc.report.packing import pack
from hybridfc.report.run_report import write_report
from hybridfc.report.spreadsheet import write_csv
from hybridfc.report.terminal import print_scores
from hybridfc.report.us_map import map_of
from hybridfc.report.verdicts import Verdict
from hybridfc.report.wording import caveats
from tests.builders import make_dataset, make_history, make_places, waves
from tests.report.results import MARKUP, ensemble_result, table_of, with_diagnostics


def unpack(packed):
    planes = np.frombuffer(gzip.decompress(base64.b64decode(packed["planes"])), np.uint8)
    return planes.reshape(4, -1).T.copy().view("<f4").reshape(packed["shape"])


def test_fewer_bits_keep_gaps_and_lose_little():
    values = np.array([0, -5, 1e-4, 123456.7, np.nan, np.inf])
    np.testing.assert_allclose(unpack(pack(values, bits=8)), values, rtol=2**-9)


def test_the_same_run_gives_the_same_page_with_its_scores_as_plain_html(tmp_path):
    result = ensemble_result()
    table = table_of(result)
    for name in ("first", "second"):
        write_report(tmp_path / name, result, table)
    page = (tmp_path / "first").read_text()
    assert page == (tmp_path / "second").read_text()
    assert f"<td>{table['mae'][0]:.1f}</td>" in page
    assert "<img" not in page


@pytest.mark.parametrize(
    ("ratio", "sentence"),
    [
        (Ratio(0.8, 0.7, 0.9, 9), "Better: 20% lower WIS."),
        (Ratio(1.5, 1.1, 1.9, 9), "Worse: 50% higher WIS."),
        (Ratio(0.8, 0.6, 1.1, 9), "20% lower WIS, which could be chance."),
        (Ratio(0.8, np.nan, np.nan, 9), "20% lower WIS, on too few origins to rule out chance."),
        (Ratio(np.nan, np.nan, np.nan, 0), "No scored forecast in common."),
    ],
)
def test_a_verdict_claims_no_more_than_its_interval(ratio, sentence):
    assert Verdict("prior", "WIS", ratio).sentence == sentence


def test_the_terminal_shows_names_as_text_without_control_characters(capsys):
    result = replace(ensemble_result(), name=f"{MARKUP}\x1b[2J")
    print_scores(result, table_of(result))
    printed = capsys.readouterr().out
    assert all(text in printed for text in (MARKUP, "toy (simulated)", "Caveat", "baseline"))
    assert "\x1b" not in printed


def test_a_total_among_the_places_is_a_caveat():
    places = make_places(3, parents=("P2", "P2", ""))
    assert "weigh most: P2" in caveats(make_dataset(waves(places=3), places=places))[0]
    assert not caveats(make_dataset(waves(places=3)))


def test_a_spreadsheet_runs_no_name_and_keeps_negative_numbers(tmp_path):
    table = pd.DataFrame({"model": ["=1+1", " @x", "a-b"], "bias": [-0.5, np.nan, 1 / 3]})
    write_csv(tmp_path / "table.csv", table)
    lines = (tmp_path / "table.csv").read_text().splitlines()
    assert lines == ["model,bias", "'=1+1,-0.5", "' @x,", "a-b,0.3333333"]


def test_regions_that_are_only_numbered_like_states_get_no_map():
    codes = tuple(state.fips for state in STATES[:20])
    states = make_places(20, codes=codes, names=tuple(state.name for state in STATES[:20]))
    assert map_of(states)["layer"] == "states"
    assert map_of(replace(states, names=("Ain",) * 20)) is None


def test_the_dominant_member_follows_names_and_admits_ties():
    first, second = make_history(np.ones((2, 3, 1))).forecasts
    weights = np.array([[[0.2, 0.8]], [[0.5, 0.5]], [[0.0, 0.0]]])
    forecasts = [
        with_diagnostics(History((forecast,)), members=np.array(names), weights=weights).latest
        for forecast, names in ((first, ["a", "b"]), (second, ["c", "a"]))
    ]
    found = ensemble_weights(History(tuple(forecasts)))
    assert found["names"] == ["a", "b", "c"]
    assert unpack(found["dominant"][0]).tolist() == [[1, TIED, NO_MEMBER], [0, TIED, NO_MEMBER]]
    np.testing.assert_allclose(found["means"][0, 0], [0.35, 0.65])


def test_the_correction_counts_only_the_medians_that_moved():
    result = replace(
        ensemble_result(),
        forecasts=make_history([[[10, 12, 13, 8, 7]]]),
        prior=make_history([[[10, 10, 10, 10, np.nan]]]),
    )
    found = correction(result, np.full((1, 1, 5), 11.2))
    assert (found.raised, found.nearer) == pytest.approx((2 / 3, 1 / 3))


def test_a_reporting_dump_is_listed_once_however_many_forecasts_missed_it():
    result = ensemble_result()
    truth = result.dataset.truth
    values = truth.values.copy()
    values[-6, 3] = 1e6
    misses = largest_misses(ScoredRun.of(result.compared, replace(truth, values=values)))
    assert (misses[0]["place"], misses[0]["outcome"]) == (3, 1e6)
    assert misses[1]["outcome"] < 1e6
