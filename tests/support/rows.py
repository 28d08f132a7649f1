"""Reading a file of waste by itself, with what the reader says about it."""

from types import SimpleNamespace

import shapely

from geocarp.progress import Reporter
from geocarp.settings import WasteOptions, validated
from geocarp.waste.rows import open_waste_table, read_rows
from geocarp.waste.tickets import open_weighbridge
from geocarp.waste.weighbridge import read_weighbridge


def read_waste(path, near=None, boundary=None, **options):
    said, options = [], validated(WasteOptions, {"demand_from": path, **options})
    rows = read_rows(
        open_waste_table(path, options), options, boundary, near, Reporter(said.append)
    )
    lonlat = shapely.bounds(rows.shapes)[:, :2]
    return SimpleNamespace(**vars(rows), lonlat=lonlat, said=" ".join(one.text for one in said))


def read_tickets(path, **options):
    said, options = [], validated(WasteOptions, {"weighbridge": path, **options})
    weighed = read_weighbridge(open_weighbridge(path, options), options, Reporter(said.append))
    return SimpleNamespace(**weighed._asdict(), said=" ".join(one.text for one in said))


def saved(folder, text, name="bins.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name
