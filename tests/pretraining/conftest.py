from functools import cache

import numpy as np
import pytest

from hybridfc.simulation.panels import simulate_panels


@cache
def few_panels():
    return simulate_panels("seasonal", 6, 3, 60, np.random.default_rng(0))


@pytest.fixture
def panels():
    return few_panels()
