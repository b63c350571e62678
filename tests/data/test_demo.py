import numpy as np
import pytest

from hybridfc.core.errors import InputError
from hybridfc.data.demo import PRIOR, demo
from hybridfc.data.diseases import load_disease


def test_the_demo_is_repeatable_and_says_that_it_is_simulated(cache):
    first, second = demo(), demo()
    np.testing.assert_array_equal(first.truth.values, second.truth.values)
    shown = [first.label, first.archive.facts.target, *first.caveats, *first.archive.places.names]
    assert all("simulated" in text.lower() for text in shown)
    assert not cache.exists()


def test_the_newest_week_is_under_reported_and_complete_a_week_later():
    dataset = demo()
    origin = dataset.origins[0]
    seen, final = (
        dataset.archive.as_of(origin).weekly(),
        dataset.truth.between(dataset.truth.start, origin),
    )
    np.testing.assert_array_equal(seen[:-1], final[:-1])
    assert 0.85 < seen[-1].sum() / final[-1].sum() < 0.98


def test_cases_lead_admissions():
    dataset = demo()
    snapshot = dataset.archive.as_of(dataset.origins[-1])
    cases, admissions = (snapshot.weekly(name).sum(axis=1) for name in ("cases", "admissions"))
    assert np.corrcoef(cases[:-1], admissions[1:])[0, 1] > np.corrcoef(cases, admissions)[0, 1]


def test_the_prior_is_too_high_and_lacks_a_week_and_a_place():
    dataset = demo()
    medians = dataset.published(PRIOR, dataset.origins).medians()
    assert np.isnan(medians).all(axis=(1, 2)).sum() == 1
    assert np.isnan(medians).all(axis=(0, 2)).sum() == 1
    assert 1.1 < np.nanmedian(medians / dataset.truth.outcomes(dataset.origins, 4)) < 1.5


@pytest.mark.parametrize(("places", "weeks"), [(2, 12), (600, 45), (12, 450)])
def test_it_scales_with_a_sparse_graph_and_an_epidemic_that_goes_on(places, weeks):
    dataset = demo(places, weeks)
    assert dataset.truth.values.shape == (weeks, places)
    assert len(dataset.archive.places.graph.weight) <= 5 * places
    assert dataset.truth.values.sum(axis=1).min() > 0


@pytest.mark.parametrize("settings", [{"places": 1}, {"weeks": 5}, {"prior": "other"}])
def test_wrong_settings_are_refused(settings):
    with pytest.raises(InputError, match=f"data.{next(iter(settings))}"):
        demo(**settings)


def test_a_disease_is_a_shipped_name_or_a_file(tmp_path):
    (tmp_path / "own.yaml").write_text("name: own\nlatent_days: 9.0\n")
    assert load_disease("influenza").name == "influenza"
    assert demo(disease=str(tmp_path / "own.yaml")).archive.facts.disease.latent_days == 9
    with pytest.raises(InputError, match="generic, ili, influenza, rsv"):
        load_disease("measles")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_disease_file_may_come_from_windows_and_hold_powers_of_ten(tmp_path, encoding):
    (tmp_path / "own.yaml").write_text("name: 1e3\r\ndeath_share: 2e-4  # é\r\n", encoding)
    disease = load_disease(str(tmp_path / "own.yaml"))
    assert (disease.name, disease.death_share) == ("1e3", 0.0002)


@pytest.mark.parametrize("text", ["", "[1", "colour: red", "latent_days: long", "1: 2"])
def test_a_wrong_disease_file_is_named_in_one_line(tmp_path, text):
    (tmp_path / "own.yaml").write_text(text)
    with pytest.raises(InputError, match=r"^.*own\.yaml: .*$"):
        load_disease(str(tmp_path / "own.yaml"))
