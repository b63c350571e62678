"""What the recommended model is made of, on each kind of data."""

from dataclasses import replace

import pytest

from hybridfc.backtest.plan import plan
from hybridfc.config.experiment import Experiment
from tests.builders import make_archive, waves


def parts(archive, experiment="hybrid"):
    model = Experiment.from_overrides([f"experiment={experiment}"]).model
    return dict(plan(model, archive).descendants())


@pytest.mark.parametrize(("prior", "expected"), [("team", "Published"), (None, "Metapopulation")])
def test_our_own_model_is_the_prior_where_the_data_has_none(prior, expected):
    assert type(parts(make_archive(waves(), prior=prior))["prior"].model).__name__ == expected


def test_counties_get_the_cheaper_members():
    assert set(parts(make_archive(waves(10, 501)))) == {"base", "boosting", "seir", "lstm"}


@pytest.mark.parametrize(
    ("experiment", "member", "alone"),
    [
        ("hybrid", "boosting", "boosting"),
        *(("deepgleam_heads", head, f"deepgleam_{head}") for head in ("bootstrap", "sgnht", "mis")),
    ],
)
def test_a_member_shares_the_store_with_its_own_experiment(experiment, member, alone):
    archive = make_archive(waves())
    archive = replace(archive, facts=replace(archive.facts, prior="team"))
    single = plan(Experiment.from_overrides([f"experiment={alone}"]).model, archive)
    assert parts(archive, experiment)[member].identity == single.identity
