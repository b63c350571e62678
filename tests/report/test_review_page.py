import numpy as np
from playwright.sync_api import expect

from hybridfc.core.calendar import WEEK
from hybridfc.formats.us_places import place_name
from hybridfc.formats.us_populations import POPULATIONS
from tests.builders import ORIGIN, make_dataset, make_places
from tests.report.test_browser import COLOURS_OF_CANVAS
from tests.submission.jobs import job_for
from tests.submission.test_wrong_files import Scaled

STATES = tuple(code for code in POPULATIONS if code < "60")[:10]
OPAQUE_RED = 0xFF005ED5


def test_every_target_is_drawn_after_what_looks_wrong(visit, tmp_path):
    places = make_places(10, 1e6, codes=STATES, names=tuple(map(place_name, STATES)))
    dataset = make_dataset(np.full((80, 10), 200.0), places=places, signal="admissions")
    settings = {"target": "wk inc flu hosp", "targets": "all", "samples": False, "out": tmp_path}
    job_for(dataset, origin=str(ORIGIN - WEEK), **settings).run().write(tmp_path)
    job = job_for(dataset, Scaled(factor=4.0), **settings)
    page = visit(job.write(job.run(), tmp_path)[1])

    expect(page.locator(".caveat").first).to_contain_text("Alabama (800 against 200)")
    expect(page.locator("#contents tr")).to_have_count(4)
    page.fill("#search", "alabama")
    lines = page.locator("#weekly-0 .card.doubt polyline")
    # Last year, last week's forecast, the observations and the median.
    expect(lines).to_have_count(4)
    expect(page.locator("#changes-0 canvas")).to_have_count(4)
    assert OPAQUE_RED in page.locator("#changes-0 canvas").first.evaluate(COLOURS_OF_CANVAS)
    expect(page.locator("#peaks-0 .card")).to_contain_text(["already past: 0%"])
    expect(page.locator("#record h3")).to_have_text(["wk flu hosp rate change", "wk inc flu hosp"])
