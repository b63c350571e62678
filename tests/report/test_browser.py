from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from hybridfc.backtest.result import Result
from hybridfc.core.calendar import WEEK
from hybridfc.core.signal import Signal
from hybridfc.evaluation.summary import overall
from hybridfc.leaderboard.board import RankingRules, rank_entries
from hybridfc.leaderboard.entries import entries_of
from hybridfc.leaderboard.site import write_site
from hybridfc.report.review_page import Review, TargetReview, write_review_page
from hybridfc.report.run_report import write_report
from tests.builders import make_dataset, waves
from tests.leaderboard.submissions import submit, task_with_teams
from tests.report.results import MARKUP, ensemble_result, noisy_history, table_of

LINE_CHARTS = ("coverage", "fan", "ribbon", "over-time", "correction", "training", "weights")
COLOURS_OF_CANVAS = """canvas => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  return [...new Set(new Uint32Array(data.buffer))];
}"""
OPAQUE_BLUE, OPAQUE_ORANGE = 0xFFB27200, 0xFF009FE6


@pytest.fixture(scope="module")
def result():
    """The final truth is twice what was known at the time."""
    made = ensemble_result()
    truth = made.dataset.truth
    archive = made.dataset.archive
    halved = make_dataset(truth.values / 2, places=archive.places).archive
    return replace(made, dataset=replace(made.dataset, archive=halved))


@pytest.fixture(scope="module")
def report(result, tmp_path_factory):
    ablation = pd.DataFrame(
        [("surge", MARKUP, 10, 4.0, 2.0, 1.0), ("decline", MARKUP, 30, 2.0, 0.0, 1.0)],
        columns=["phase", "member", "count", "mae", "leave_one_out", "marginal"],
    )
    path = tmp_path_factory.mktemp("run") / "report.html"
    write_report(path, result, table_of(result), ablation)
    return path


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder, dataset = tmp_path_factory.mktemp("site"), task_with_teams()
    ours = submit(folder / "ours", dataset, noisy_history(dataset, 0.05, 9), name=MARKUP)
    board = rank_entries(dataset, dataset.origins, entries_of(dataset, [ours]), RankingRules())
    return write_site(board, folder), board


def use_every_control(page):
    for select in page.locator("select:visible").all():
        select.select_option(index=select.locator("option").count() - 1)
    for slider in page.locator("input[type=range]:visible").all():
        slider.fill("0")
    assert "NaN" not in page.locator("main").inner_html()


def test_the_report_draws_every_chart_and_keeps_names_as_text(visit, report):
    page = visit(report)
    assert page.locator("h2").all_inner_texts() == [
        "Is it better?",
        "Is it calibrated?",
        "Where does it fail?",
        "Why?",
    ]
    for chart in (*LINE_CHARTS, "phase-shares"):
        assert page.locator(f"#{chart} > svg polyline").count() >= 2, chart
    for chart in ("member-map", "member-weeks"):
        colours = page.locator(f"#{chart} canvas").evaluate(COLOURS_OF_CANVAS)
        assert {OPAQUE_BLUE, OPAQUE_ORANGE} <= set(colours), chart
    expect(page.locator("#ablation")).to_contain_text(f"{MARKUP}1.200")
    expect(page.locator("header")).to_contain_text("toy (simulated)")
    for part in ("h1", ".caveat", "#drops", "#members"):
        expect(page.locator(part).first).to_contain_text(MARKUP)
    use_every_control(page)
    assert page.locator("img").count() == 0


def test_the_fan_chart_shows_the_chosen_forecast_and_both_versions_of_the_data(
    visit, report, result
):
    page = visit(report)
    page.select_option("#place", label="Arizona (04)")
    page.fill("#origin", "3")
    forecast = result.forecasts.forecasts[3]
    expect(page.locator("#fan-note")).to_contain_text(str(forecast.origin))
    chart = page.locator("#fan > svg")
    width = chart.bounding_box()["width"]

    chart.hover(position={"x": width - 10, "y": 100})
    shown = page.locator("#fan .tip").inner_text().replace(",", "").splitlines()
    values = dict(line.split(": ") for line in shown[1:])
    assert shown[0] == str(forecast.origin + 4 * WEEK)
    assert float(values["Median"]) == pytest.approx(forecast.median[2, 3], rel=0.005)
    assert float(values["Prior"]) == pytest.approx(result.prior.medians()[3, 2, 3], rel=0.005)

    chart.hover(position={"x": width / 2, "y": 100})
    shown = page.locator("#fan .tip").inner_text().replace(",", "").splitlines()
    values = dict(line.split(": ") for line in shown[1:])
    assert float(values["Final truth"]) == 2 * float(values["As then known"])


def test_the_score_table_follows_its_controls_and_a_place_opens_its_fan(visit, report, result):
    page = visit(report)
    page.select_option("#period", index=1)
    mae = overall(table_of(result), f"late {MARKUP}")["mae"].iloc[0]
    expect(page.locator("#scores tr.own td").nth(2)).to_have_text(f"{mae:.1f}")
    page.locator("#by-place th button").first.click()
    page.locator("#by-place td button").nth(1).click()
    expect(page.locator("#fan > svg")).to_have_attribute("aria-label", "Fan chart for Alabama (01)")


@pytest.mark.parametrize("has_outcomes", [True, False])
def test_one_point_forecast_without_references_has_a_report(visit, tmp_path, has_outcomes):
    dataset = make_dataset(waves(places=1), origins=1)
    forecasts = noisy_history(dataset, 0.1, 0, point=True)
    if not has_outcomes:
        dataset = replace(dataset, truth=Signal(dataset.origins[0], 7, np.ones((1, 1))))
    result = Result("points", dataset, forecasts)
    write_report(tmp_path / "report.html", result, table_of(result))
    page = visit(tmp_path / "report.html")
    assert page.locator("#fan > svg circle").count() >= 4
    assert page.get_by_text("No forecast has an outcome yet").count() == (not has_outcomes)
    use_every_control(page)


def test_the_review_page_has_a_chart_per_place_and_a_search(visit, result, tmp_path):
    forecast = result.forecasts.latest
    snapshot = result.dataset.archive.as_of(forecast.origin)
    review = Review(MARKUP, "round", [TargetReview(MARKUP, snapshot, forecast)], [MARKUP])
    write_review_page(tmp_path / "fans.html", review)
    page = visit(tmp_path / "fans.html")
    expect(page.locator("#weekly-0 polygon")).to_have_count(2 * 12)
    page.fill("#search", "ala")
    expect(page.locator("#weekly-0 h3")).to_have_text(["Alabama (01)", "Alaska (02)"])


def test_the_site_ranks_as_the_csv_does_in_any_view(visit, site):
    path, board = site
    page = visit(path)
    names = page.locator("#ranking td.pinned")
    expect(names).to_have_text([MARKUP, "good", "flat", "sparse", "points"])
    page.select_option("#kind", label="human-expert")
    expect(names).to_have_text(["good", "sparse", "points"])
    expect(page.locator("#ranking tbody td").first).to_have_text("1")

    choices = {"kind": "All", "score": "MAE", "scale": "Log", "by": "By place", "value": "P2"}
    for control, label in choices.items():
        page.select_option(f"#{control}", label=label)
    rows = board.breakdown.query("scale == 'log' and value == 'P2'").set_index("model")
    expect(page.locator("#ranking tr.own")).to_contain_text(f"{rows['mae_skill'][MARKUP]:.3f}")

    lines = page.locator("#weeks .legend span")
    before = lines.count()
    page.get_by_label("points").check()
    expect(lines).to_have_count(before + 1)
    use_every_control(page)
    assert page.locator("img").count() == 0


def test_the_pages_fit_a_phone(visit, report, site):
    for path in (report, site[0]):
        assert visit(path, width=360).evaluate("document.documentElement.scrollWidth") == 360
