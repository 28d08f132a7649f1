"""Where along its street each part of the waste lies, however the streets are cut."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from geocarp.arrays import Flags, Floats, Ints, sums
from geocarp.streets.table import StreetTable, vertex_ranges
from geocarp.waste.matching import Spots

BIN_M = 2.0
"""The length of kerb that a bin stands for."""
CENTRE_M = 1.0
"""A point this near the middle of its street is on neither side."""
SLIVER_M = 0.05


class Miss(IntEnum):
    """What a known total makes of a row that is on no street."""

    OUTSIDE = 0
    """It is no part of the area's waste."""
    UNCOVERED = 1
    """It is the area's, but beyond the street data."""
    LOST = 2


class Missed(NamedTuple):
    row: int
    share: float
    why: str
    kind: Miss


class Shares(NamedTuple):
    """Parts of rows, each spread evenly along a stretch of one street."""

    row: Ints
    street: Ints
    begin_m: Floats
    end_m: Floats
    share: Floats
    """Of its row."""
    on_right: Floats
    """1 on the right of the street's forward direction, 0 on the left, a half if on both."""

    def take(self, which: Ints | Flags) -> "Shares":
        return Shares(*(column[which] for column in self))  # type: ignore[arg-type]

    def on(self, pieces: StreetTable, parent: Ints) -> "Shares":
        """After its streets have been cut into these pieces."""
        ends = np.cumsum(pieces.length_m)
        begins = ends - pieces.length_m
        own = (
            np.searchsorted(parent, self.street),
            np.searchsorted(parent, self.street, "right") - 1,
        )
        begin, end = self.begin_m + begins[own[0]], self.end_m + begins[own[0]]
        margin = np.minimum(SLIVER_M, (end - begin) / 2)
        first, last = (
            np.searchsorted(ends, place).clip(*own) for place in (begin + margin, end - margin)
        )
        piece, offsets = vertex_ranges(first, np.maximum(first, last))
        source = np.repeat(np.arange(len(first)), np.diff(offsets))
        low, high = (
            (place[source] - begins[piece]).clip(0, pieces.length_m[piece])
            for place in (begin, end)
        )
        overlap = high - low + 1e-9
        share = self.share[source] * overlap / sums(source, overlap)[source]
        return Shares(self.row[source], piece, low, high, share, self.on_right[source])


def joined(parts: Sequence[Shares]) -> Shares:
    return Shares(*map(np.concatenate, zip(*parts, strict=True)))


def around(
    streets: StreetTable, street: Ints, middle_m: Floats, length_m: Floats | float
) -> tuple[Floats, Floats]:
    """Where stretches of this length begin and end, moved as need be to fit their streets."""
    whole = streets.length_m[street]
    length = np.minimum(length_m, whole)
    begin = np.clip(middle_m - length / 2, 0, whole - length)
    return begin, begin + length


def at_spots(
    streets: StreetTable, spots: Spots, row: Ints, share: Floats, length_m: Floats
) -> Shares:
    """`length_m` is NaN for a bin, which also keeps its side. Spots on no street stay in."""
    is_bin = np.isnan(length_m)
    on_right = np.where(is_bin & (np.abs(spots.right_m) >= CENTRE_M), spots.right_m > 0, 0.5)
    stretch = around(streets, spots.street, spots.along_m, np.where(is_bin, BIN_M, length_m))
    return Shares(row, spots.street, *stretch, share, on_right)


@dataclass(frozen=True)
class Placement:
    shares: Shares
    kg: Floats
    households: Floats
    """Both for each row."""
    labels: list[str] = field(default_factory=list)
    """Of the rows, if they are the user's."""
    missed: list[Missed] = field(default_factory=list)
    keeps_left: bool = False

    @property
    def share_kg(self) -> Floats:
        return self.kg[self.shares.row] * self.shares.share

    def missed_kg(self, kind: Miss) -> float:
        return float(sum(self.kg[one.row] * one.share for one in self.missed if one.kind == kind))

    @property
    def forward(self) -> Floats:
        """How much of each share is at the kerb of a truck that drives forward."""
        return 1 - self.shares.on_right if self.keeps_left else self.shares.on_right

    def by_street(self, size: int) -> tuple[Floats, Floats, Floats]:
        """Each street's kg, its households, and the part of its kg on the forward kerb."""
        shares, kg = self.shares, self.share_kg
        whole = sums(shares.street, kg, size)
        forward = np.divide(
            sums(shares.street, kg * self.forward, size),
            whole,
            out=np.full(size, 0.5),
            where=whole > 0,
        )
        return (
            whole,
            sums(shares.street, self.households[shares.row] * shares.share, size),
            forward.clip(0, 1),
        )

    def on(self, pieces: StreetTable, parent: Ints) -> "Placement":
        return replace(self, shares=self.shares.on(pieces, parent))


def on_stretches(
    row: Ints, street: Ints, begin_m: Floats, end_m: Floats, per_metre: float
) -> Shares:
    """Shares on both sides, in proportion to their length."""
    return Shares(
        row, street, begin_m, end_m, per_metre * (end_m - begin_m), np.full(len(row), 0.5)
    )
