import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

from hybridfc.system.folders import store_folder
from hybridfc.system.parse_cache import cached

pytestmark = pytest.mark.usefixtures("cache")


def draw(size):
    """A new result on each call, so that a reused one can be told from a fresh one."""
    return {"values": np.random.default_rng().random(size)}


def draw_too(size):
    return draw(size)


def values(parser=draw, size=5, checksum="a"):
    return cached("test", partial(parser, size), [checksum])["values"].tolist()


def test_the_same_files_are_parsed_once():
    assert values() == values()


def test_reading_an_entry_counts_as_using_it():
    values()
    (entry,) = store_folder().rglob("*.npz")
    os.utime(entry, (0, 0))
    values()
    assert entry.stat().st_mtime > 0


@pytest.mark.parametrize("change", [{"parser": draw_too}, {"size": 6}, {"checksum": "b"}])
def test_other_code_arguments_or_files_are_parsed_anew(change):
    assert values() != values(**change)


def test_no_damage_to_an_entry_gives_a_wrong_result():
    first = values()
    (entry,) = store_folder().rglob("*.npz")
    whole = entry.read_bytes()
    for at in range(0, len(whole), 7):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :]):
            entry.write_bytes(damaged)
            found = values()
            assert len(found) == 5
            assert found == first or set(found).isdisjoint(first)


def test_concurrent_writers_leave_one_whole_entry():
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda _: values(size=10_000), range(8)))
    assert values(size=10_000) in results
    assert len([path for path in store_folder().rglob("*") if path.is_file()]) == 1


def test_a_store_that_cannot_be_written_costs_only_a_warning(caplog):
    store_folder().write_text("a file in the folder's place")
    assert len(values()) == 5
    assert "not kept" in caplog.text
