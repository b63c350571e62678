import gzip
import hashlib
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from importlib.resources import files
from types import SimpleNamespace

import pytest

from hybridfc.data import downloads, network, sources
from hybridfc.data.network import DownloadError, NotPublishedError
from hybridfc.data.sources import PinnedRepository

SOURCE = PinnedRepository("owner/repo", "0" * 40)
CONTENT = b"location,value\n01,5\n"
NAMES = ("a.csv", "b c.csv")


@pytest.fixture
def published(host, monkeypatch):
    checksums = dict.fromkeys(NAMES, hashlib.sha256(CONTENT).hexdigest())
    monkeypatch.setattr(sources, "_manifest", lambda: {SOURCE.repository: {"data": checksums}})
    for name in (*NAMES, "unlisted.csv"):
        host.publish(SOURCE, f"data/{name}", CONTENT)
    return host


def stored_files(cache):
    return {path: path.stat().st_mtime_ns for path in cache.rglob("*") if path.is_file()}


def test_files_are_fetched_at_their_commit_and_kept_zipped(published, cache, capsys):
    downloads.fetch(SOURCE, SOURCE.files("data"), "two tables")
    assert "Downloading two tables" in capsys.readouterr().err
    assert f"/owner/repo/{SOURCE.commit}/data/a.csv" in published.requests
    for name in NAMES:
        assert gzip.decompress((cache / f"owner/repo/data/{name}.gz").read_bytes()) == CONTENT


def test_a_complete_cache_is_neither_written_to_nor_refilled(published, cache):
    downloads.fetch(SOURCE, SOURCE.files("data"), "tables")
    before = stored_files(cache)
    downloads.fetch(SOURCE, SOURCE.files("data"), "tables")
    assert downloads.read(SOURCE, "data/a.csv") == CONTENT
    assert stored_files(cache) == before
    assert len(published.requests) == len(NAMES)


def test_a_terminal_shows_a_single_files_progress(published, monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    assert downloads.read(SOURCE, "data/a.csv") == CONTENT
    assert "Downloading a.csv" in capsys.readouterr().err


@pytest.mark.parametrize("fault", ["busy", "hang up", "cut short", "garbled"])
def test_a_passing_fault_is_retried(published, fault):
    published.faults += [fault, fault]
    assert downloads.read(SOURCE, "data/a.csv") == CONTENT


@pytest.mark.parametrize(
    ("fault", "name", "cause"),
    [
        ("busy", "a.csv", "answered 503"),
        ("hang up", "a.csv", "no connection"),
        ("garbled", "a.csv", "does not match its checksum"),
        ("cut short", "unlisted.csv", "broke off"),
    ],
)
def test_a_lasting_fault_is_named_and_leaves_nothing_behind(published, cache, fault, name, cause):
    published.faults += [fault] * 3
    with pytest.raises(DownloadError, match=f"{name}.*{cause}.*HYBRIDFC_DATA"):
        downloads.read(SOURCE, f"data/{name}")
    assert not stored_files(cache)


@pytest.fixture
def pauses(monkeypatch):
    """The seconds that downloads wait, which pass at once."""
    waited = []
    clock = SimpleNamespace(sleep=waited.append, monotonic=lambda: sum(waited))
    monkeypatch.setattr(network, "time", clock)
    return waited


def test_a_host_that_throttles_is_left_alone_for_as_long_as_it_asks(published, pauses):
    soon = format_datetime(datetime.now(UTC) + timedelta(seconds=200), usegmt=True)
    published.faults += [{"Retry-After": "42"}, {}, {"Retry-After": soon}]
    assert downloads.read(SOURCE, "data/a.csv") == CONTENT
    assert pauses[:2] == [42, network.PAUSES_WHEN_THROTTLED[1]]
    assert 60 < pauses[2] <= 200


def test_a_long_ban_stops_all_downloads_and_says_for_how_long(published, pauses):
    published.faults += [{"Retry-After": "3600"}]
    for name in NAMES:
        with pytest.raises(DownloadError, match="try again in 60 minutes, or use a clone"):
            downloads.read(SOURCE, f"data/{name}")
    assert (len(published.requests), pauses) == (1, [])


def test_a_host_that_does_not_answer_is_not_asked_for_every_file(published):
    published.faults += ["hang up"] * 3
    for name in NAMES:
        with pytest.raises(DownloadError, match="no connection"):
            downloads.read(SOURCE, f"data/{name}")
    assert len(published.requests) == 3


def test_a_missing_file_is_not_retried(published):
    with pytest.raises(NotPublishedError):
        downloads.read(SOURCE, "data/other.csv")
    assert len(published.requests) == 1


@pytest.mark.parametrize(
    "damaged", [b"", gzip.compress(CONTENT)[:-9], gzip.compress(b"other")], ids=len
)
def test_a_damaged_copy_is_replaced(published, damaged):
    downloads.read(SOURCE, "data/a.csv")
    location = downloads.cached_path(SOURCE, "data/a.csv")
    location.write_bytes(damaged)
    assert downloads.read(SOURCE, "data/a.csv") == CONTENT
    assert gzip.decompress(location.read_bytes()) == CONTENT


@pytest.mark.parametrize(("address", "cause"), [("off", "is off"), ("nonsense", "no web address")])
def test_the_address_can_forbid_downloads_or_be_wrong(cache, monkeypatch, address, cause):
    monkeypatch.setenv("HYBRIDFC_DOWNLOAD_URL", address)
    with pytest.raises(DownloadError, match=cause):
        downloads.read(SOURCE, "data/a.csv")


def test_the_shipped_manifest_is_that_of_the_real_files(real_data, flusight_hub):
    from experiments.manifest import manifest

    shipped = files("hybridfc.data").joinpath(sources.MANIFEST).read_text(encoding="utf-8")
    assert shipped.splitlines() == manifest(real_data / "mirror", flusight_hub).splitlines()
