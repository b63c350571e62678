"""The real teams' scores, which were first computed without this package."""

from dataclasses import replace

import pytest

from hybridfc.config.compose import quoted
from hybridfc.evaluation.summary import ALL
from hybridfc.leaderboard import board
from hybridfc.leaderboard.entries import entries_of
from hybridfc.leaderboard.task import compose_task

# MAE, RMSE, and the MAE over GLEAM's and over the hub ensemble's.
DEATHS = {
    "Karlen-pypm": (63.3, 141.0, 0.846, 0.942),
    "UMass-MechBayes": (65.0, 140.8, 0.869, 0.970),
    "COVIDhub-ensemble": (66.3, 142.2, 0.899, 1),
    "SIkJaun10_hyper7": (72.7, 147.5, 0.942, 1.028),
    "ensemble_SIkJa_RF": (73.7, 136.7, 0.955, 1.030),
    "MOBS-GLEAM_COVID": (74.8, 151.3, 1, 1.113),
    "UCSD_NEU-DeepGLEAM": (75.9, 151.5, 1.028, 1.144),
}
# The WIS over the hub ensemble's in each season, then the 95% coverage in each.
INFLUENZA = {
    "UMass-flusion": (0.818, 0.988, 0.965, 0.83),
    "PSI-PROF": (1.092, 0.926, 0.87, 0.89),
    "FluSight-ensemble": (1, 1, 0.92, 0.83),
    "MOBS-GLEAM_FLUH": (1.116, 1.191, 0.78, 0.58),
    "UVAFluX-Ensemble": (1.372, 1.210, 0.78, 0.76),
    "FluSight-baseline": (1.352, 1.494, 0.90, 0.73),
}
# The MAE over the hub baseline's: throughout, in the Delta wave and in the Omicron wave.
COUNTIES = {
    "COVIDhub-ensemble": (0.912, 1.015, 1.002),
    "CU-select": (1.004, 1.121, 0.804),
    "UVA-Ensemble": (1.188, 1.938, 0.959),
}


@pytest.fixture
def ranking(real_data, monkeypatch):
    """The table of some teams. The breakdowns, which take most of the time, are left out."""
    every_view = board.views_of
    monkeypatch.setattr(
        board, "views_of", lambda *task: (view for view in every_view(*task) if view.by == ALL)
    )

    def rank(teams, *overrides):
        task = compose_task(overrides, [])
        dataset = replace(task.dataset, teams={name: task.dataset.teams[name] for name in teams})
        ranked = board.rank_entries(
            dataset, task.origins, entries_of(dataset, []), board.RankingRules()
        )
        return ranked.table.set_index("model")

    return rank


def test_covid_deaths(ranking):
    table = ranking([*DEATHS, "COVIDhub-baseline"], "data=covid_deaths")
    for team, expected in DEATHS.items():
        assert table.loc[team, ["mae", "rmse"]].tolist() == pytest.approx(expected[:2], abs=0.05)
        ratios = table.loc[team, ["mae_vs_prior", "mae_vs_ensemble"]].tolist()
        assert ratios == pytest.approx(expected[2:], abs=5e-4)
    assert table["mae"]["COVIDhub-baseline"] == pytest.approx(99.9, abs=0.05)
    assert table["mae_vs_prior"]["COVIDhub-baseline"] == pytest.approx(1.362, abs=5e-4)
    assert table["kind"]["ensemble_SIkJa_RF"] == "automated"
    assert table["kind"]["Karlen-pypm"] == "human-expert"


def test_flusight(ranking, flusight_hub):
    table = ranking(INFLUENZA, "data=flusight", f"data.hub={quoted(str(flusight_hub))}")
    seasons = table[table["period"] != ALL]
    for team, expected in INFLUENZA.items():
        assert seasons["wis_vs_ensemble"][team].tolist() == pytest.approx(expected[:2], abs=5e-4)
        assert seasons["coverage_95"][team].tolist() == pytest.approx(expected[2:], abs=5e-3)
    assert seasons["wis"]["FluSight-ensemble"].tolist() == pytest.approx([34.9, 95.1], abs=0.05)


def test_covid_counties(ranking):
    table = ranking([*COUNTIES, "COVIDhub-baseline"], "data=covid_counties")
    for team, expected in COUNTIES.items():
        assert table["mae_vs_baseline"][team].tolist() == pytest.approx(expected, abs=5e-4)
    assert table["mae"]["COVIDhub-baseline"].iloc[0] == pytest.approx(157.6, abs=0.05)
