"""The holidays that close schools and surgeries in many countries at once."""

import numpy as np
from dateutil.easter import easter

from hybridfc.core.arrays import Days, Floats


def weeks_since_easter(days: Days) -> Floats:
    """Weeks from the same year's Western Easter Sunday; negative before it."""
    years, positions = np.unique(days.astype("datetime64[Y]"), return_inverse=True)
    sundays = np.array([easter(year.item().year) for year in years], dtype="datetime64[D]")
    return (days - sundays[positions].reshape(days.shape)).astype(np.float64) / 7
