"""The place that the `gridton` fixture serves."""

import geocarp

WEST_HALF = [
    [99.9995, -0.0005],
    [100.0012, -0.0005],
    [100.0012, 0.0035],
    [99.9995, 0.0035],
    [99.9995, -0.0005],
]


def plan(**options):
    return geocarp.plan(**{"place": "Gridton", "solver": "nphdc", **options})
