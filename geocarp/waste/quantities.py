"""From what a council counts to kg at one collection. A quantity is never guessed."""

from typing import NamedTuple

import numpy as np

from geocarp.arrays import Flags, Floats
from geocarp.inputs.tables.columns import AMOUNTS, Column, Columns
from geocarp.inputs.tables.headers import KG_PER_POUND
from geocarp.inputs.tables.numbers import decimal_mark, is_number, mark_of_whole_numbers, quantities
from geocarp.inputs.tables.table import is_missing
from geocarp.inputs.tables.words import header_key
from geocarp.settings import WasteOptions

KG_PER_UNIT = {
    "kg": 1.0,
    "tonnes": 1000.0,
    "short_tons": 2000 * KG_PER_POUND,
    "pounds": KG_PER_POUND,
}
SMALLEST_BIN_L = 15
_WEIGHTS = (*KG_PER_UNIT, "tonnes_per_year")
_BINS = ("sized_bins", "litres", "m3", "bins")
_OF_WEIGHT = {"kg", "tonnes", "tons", "pounds", "weight"}
_OF_A_CONTAINER = {"size", "litres", "m3", "gallons", "yards", "make", "bins"}
_WHOLE = ("litres", "people", "bins", "sized_bins")
_SAID = {
    "kg": "kg at one collection",
    "tonnes": "tonnes at one collection",
    "short_tons": "short tons at one collection",
    "pounds": "pounds at one collection",
    "tonnes_per_year": "a year's waste",
    "litres": "bin volume",
    "m3": "bin volume in m3",
    "sized_bins": "a number of bins",
    "bins": "the number of bins",
}


class Quantities(NamedTuple):
    kg: Floats
    """NaN where a row gives none."""
    households: Floats
    """NaN where they are not counted."""
    reading: list[str]
    """What was taken as what."""
    doubts: list[str]


def amount_columns(columns: Columns, options: WasteOptions) -> list[tuple[str, Column]]:
    """In the order in which a row's waste is looked for. Naming one puts the rest aside."""
    by_bins = options.bin_litres is not None and columns.has(*_BINS)
    kinds = [*((role,) for role in _WEIGHTS), ("households",), _BINS, ("people",)]
    if by_bins:
        kinds.insert(len(_WEIGHTS), kinds.pop(kinds.index(_BINS)))
    found: list[tuple[str, Column]] = []
    for kind in [kind for kind in kinds if columns.are_stated(*kind)] or kinds:
        if any(
            role not in _BINS and not any(map(is_missing, columns.table.cells(one.at)))
            for role, one in found
        ):
            break
        if kind == _BINS:
            found += _bin_columns(columns, options)
        elif not (found and len(columns.every(kind[0])) > 1) and (column := columns.get(kind[0])):
            found += [(kind[0], column)][: not _may_be_tare(columns, column, options)]
    return found


def _bin_columns(columns: Columns, options: WasteOptions) -> list[tuple[str, Column]]:
    if columns.has("sized_bins") and not columns.are_stated(*_BINS):
        return [("sized_bins", one) for one in columns.every("sized_bins")]
    role = "m3" if columns.has("m3") else "litres"
    size, count = columns.get(role), columns.get("bins")
    if count is None and (size or options.bin_litres) and ("bins", "") not in columns.hints.columns:
        bare = [
            at
            for at in numeric_columns(columns)
            if columns.words(at) == {"count"}
            or header_key(columns.label(at)) in ("nombre", "jumlah")
        ]
        count = Column(bare[0]) if len(bare) == 1 else None
    if size and count and "total" in columns.words(size.at) and not count.stated:
        count = None  # the litres are already those of all the row's bins
    return [(name, one) for name, one in ((role, size), ("bins", count)) if one]


def _is_bare_weight(columns: Columns, column: Column) -> bool:
    words = columns.words(column.at)
    return not column.stated and "weight" in words and "waste" not in words


def _may_be_tare(columns: Columns, column: Column, options: WasteOptions) -> bool:
    """In a list of containers, a weight is as likely their own."""
    headers = columns.table.headers
    listed = any(
        _OF_A_CONTAINER & columns.words(at)
        or columns.words(at) >= {"bin", "type"}
        or "container" in header_key(one)
        for at, one in enumerate(headers)
    )
    return _is_bare_weight(columns, column) and (listed or options.bin_litres is not None)


def lacking_amount(
    columns: Columns, found: list[tuple[str, Column]], options: WasteOptions, *, single_bins: bool
) -> str:
    """What to add if the file does not say how much waste a row has; else nothing.

    With `single_bins`, a row may stand for one bin.
    """
    table, roles = columns.table, {role for role, _ in found}
    sized = options.bin_litres is not None or options.is_scaled
    unclear = [
        at
        for at in numeric_columns(columns)
        if _OF_WEIGHT & columns.words(at) and not _may_be_tare(columns, Column(at), options)
    ]
    if (
        unclear
        and roles.isdisjoint(_WEIGHTS)
        and not columns.are_stated(*AMOUNTS)
        and not options.bin_litres
    ):
        return (
            f"Column {table.headers[unclear[0]][:60]!r}: its unit is unclear. Add "
            f"{weight_option(columns, unclear[0])} if it holds one collection's waste; or "
            f"{table.option('tonnes_per_year', unclear[0])}."
        )
    if roles - {"bins"} or (sized and (roles or single_bins)):
        return ""
    if roles:
        return "It counts bins, but not their size. Add --bin-litres, such as --bin-litres 240."
    numeric = numeric_columns(columns)
    sizes = [
        at
        for at in numeric
        if "size" in columns.words(at) and "households" not in columns.words(at)
    ]
    ways = [f"{table.option('litres', at)} (or m3) if that is a bin's size" for at in sizes[:1]]
    ways += [
        f"{table.option('kg', at)} if that is waste, and not the container's own weight"
        for at in numeric
        if "weight" in columns.words(at)
    ][:1]
    ways += ["--bin-litres 240 if each row is one bin of that size"] * single_bins
    ways += [
        "--column ROLE=HEADER with the role kg, tonnes, pounds, tonnes_per_year, households, "
        "people, litres or bins"
    ]
    return f"It needs a column for the amount of waste. Add {'; or '.join(ways)}."


def weight_option(columns: Columns, at: int) -> str:
    """The option that takes a column as a weight, in the unit that its header suggests."""
    words, table = columns.words(at), columns.table
    if "tons" in words:
        return f"{table.option('tonnes', at)} (or short_tons)"
    known = [role for role in KG_PER_UNIT if role in words]
    return (
        table.option(known[0], at) if known else f"{table.option('kg', at)} (or tonnes, or pounds)"
    )


def numeric_columns(columns: Columns) -> list[int]:
    samples = (columns.table.samples(at) for at in range(len(columns.table.headers)))
    return [at for at, cells in enumerate(samples) if 2 * sum(map(is_number, cells)) > len(cells)]


def read_quantities(
    columns: Columns,
    found: list[tuple[str, Column]],
    options: WasteOptions,
    mark_from: list[int],
    single_bins: Flags,
) -> Quantities:
    """`mark_from` are the columns likeliest to show the decimal mark, after the amounts' own."""
    table = columns.table
    counts = [("households", one) for one in columns.every("households")[:1]]
    mark = decimal_mark(
        table,
        [*(one.at for _, one in found), *mark_from, *numeric_columns(columns)],
        options.decimal,
    )
    own_marks = {
        one: mark_of_whole_numbers(table, one.at)
        for role, one in found
        if role in _WHOLE and not options.decimal
    }
    values = {
        one: quantities(table, one.at, own_marks.get(one) or mark) for _, one in found + counts
    }
    nothing = np.full(len(table), np.nan)
    by_role = {role: values[one] * one.factor for role, one in counts + found}
    if several := [values[one] * one.factor for role, one in found if role == "sized_bins"]:
        by_role["sized_bins"] = np.where(
            np.isnan(several).all(axis=0), np.nan, np.nansum(several, axis=0)
        )
    litres = by_role["m3"] * 1000 if "m3" in by_role else by_role.get("litres", nothing)
    usual = options.bin_litres or (
        1000.0 if options.is_scaled and {"bins"} >= by_role.keys() else np.nan
    )
    bins, one_bin = by_role.get("bins", nothing), np.where(np.isnan(litres), np.nan, 1)
    volume = by_role.get(
        "sized_bins",
        np.where(np.isnan(bins), one_bin, bins) * np.where(np.isnan(litres), usual, litres),
    )
    kg_per_unit = KG_PER_UNIT | {
        "tonnes_per_year": 1000 / options.collections_a_year,
        "households": options.kg_per_household,
        "people": options.kg_per_person,
    }
    kg = nothing
    for role, _ in found:
        own = (
            volume * options.bin_density / 1000
            if role in _BINS
            else by_role[role] * kg_per_unit[role]
        )
        kg = np.where(np.isnan(kg), own, kg)
    reading = [f"{table.headers[one.at]!r} as {_SAID.get(role, role)}" for role, one in found]
    if not np.isnan(usual) and (bare := single_bins & np.isnan(kg)).any():
        kg = np.where(bare, usual * options.bin_density / 1000, kg)
        size = f" of {usual:g} L" * bool(options.bin_litres)
        reading.append(f"each {'other ' * bool(found)}row as one bin{size}")
    doubts = _doubts(columns, dict(found), litres)
    households = by_role.get("households", nothing)
    people = by_role.get("people", nothing) / options.household_size
    return Quantities(kg, np.where(np.isnan(households), people, households), reading, doubts)


def _doubts(columns: Columns, found: dict[str, Column], litres: Floats) -> list[str]:
    table, doubts = columns.table, []
    of_bins = any("bin" in columns.words(at) for at in range(len(table.headers)))
    if (
        (kg := found.get("kg"))
        and _is_bare_weight(columns, kg)
        and (of_bins or "kg" not in columns.words(kg.at))
    ):
        doubts.append(
            f"Column {table.headers[kg.at]!r} is taken as kg of waste at one collection. If it is "
            "the bins' own "
            f"weight, give --bin-litres; to confirm it, add {table.option('kg', kg.at)}."
        )
    if "litres" in found and (litres > 0).any() and np.nanmax(litres) < SMALLEST_BIN_L:
        doubts.append(
            f"No bin holds over {np.nanmax(litres):g} L. If the sizes are in m3, add "
            f"{table.option('m3', found['litres'].at)}."
        )
    sizes = [at for at in numeric_columns(columns) if "size" in columns.words(at)]
    if sizes and found.keys() <= {"bins"}:
        doubts.append(
            f"Column {table.headers[sizes[0]]!r} is not used. If it is a bin's size, add "
            f"{table.option('litres', sizes[0])}."
        )
    return doubts
