"""What the recommended model is made of, on each kind of data."""

from dataclasses import replace

import pytest

from hybridfc.backtest.plan import plan
from hybridfc.config.experiment import Experiment
from tests.builders import make_archive, waves

MEMBERS = "model.base.few.members"


def parts(archive, experiment="hybrid", *options):
    model = Experiment.from_overrides([f"experiment={experiment}", *options]).model
    return dict(plan(model, archive).descendants())


@pytest.mark.parametrize(("prior", "expected"), [("team", "Published"), (None, "Metapopulation")])
def test_our_own_model_is_the_prior_where_the_data_has_none(prior, expected):
    assert type(parts(make_archive(waves(), prior=prior))["prior"].model).__name__ == expected


def test_counties_get_the_cheaper_members():
    assert set(parts(make_archive(waves(10, 501)))) == {
        *("base", "pretrained", "boosting", "seir", "lstm")
    }


@pytest.mark.parametrize("places", [6, 501])
def test_without_the_network_no_neural_member_is_left_and_no_other_changes(places):
    archive = make_archive(waves(10, places))
    whole, rest = (parts(archive, name) for name in ("hybrid", "hybrid_without_network"))
    del rest["base"]
    assert {"boosting", "seir"} <= set(rest)
    assert not any(".neural." in type(part.model).__module__ for part in rest.values())
    assert all(part.identity == whole[name].identity for name, part in rest.items())


@pytest.mark.parametrize(
    ("option", "expected"),
    [
        ("seed=1", "Pretrained"),
        ("head=mis", "Corrector"),
        (f"{MEMBERS}.corrector.adapt=true", "Corrector"),
        (f"{MEMBERS}.corrector.backbone.units=32", "Corrector"),
    ],
)
def test_the_network_is_fitted_only_if_a_setting_calls_for_it(option, expected):
    corrector = parts(make_archive(waves()), "hybrid", option)["corrector"]
    assert type(corrector.model).__name__ == expected


@pytest.mark.parametrize(
    ("option", "expected"),
    [
        (f"~{MEMBERS}.seir", [7, 1, 1]),
        (f"{MEMBERS}.seir=null", [7, 1, 1]),
        ("+model.base.few.weights={corrector:1,seir:3}", [1, 2, 2, 3]),
    ],
)
def test_members_can_be_taken_out_or_weighted(option, expected):
    mean = parts(make_archive(waves()), "hybrid", option)["base"].model
    assert mean._given(tuple(mean.inputs())).tolist() == expected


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
