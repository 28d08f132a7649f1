"""Random draws that depend on the seed and the street alone, not on what else is in the file."""

import numpy as np
from numpy.typing import NDArray

from geocarp.arrays import Floats
from geocarp.streets.table import StreetTable

Keys = NDArray[np.uint64]


def _scrambled(bits: Keys) -> Keys:
    """SplitMix64's mixing step."""
    bits = bits + np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


def street_keys(streets: StreetTable) -> Keys:
    """A fingerprint of each street's vertices, the same in either direction and in any format."""
    lon, lat = np.rint(streets.lonlat * 1e7).astype(np.int64).astype(np.uint64).T
    return np.add.reduceat(_scrambled(_scrambled(lon) ^ lat), streets.offsets[:-1])


def uniform_draws(keys: Keys, seed: int, days: range = range(1)) -> Floats:
    """Numbers from 0 to 1, by day and street. Day 0 is the one that is planned."""
    day_keys = _scrambled(_scrambled(np.array([seed], np.uint64)) + np.array(days, np.uint64))
    return (_scrambled(keys ^ day_keys[:, None]) >> np.uint64(11)) * 2.0**-53
