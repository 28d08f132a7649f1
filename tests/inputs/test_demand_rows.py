import json
import re

import geopandas as gpd
import numpy as np
import openpyxl
import pytest

from geocarp import InputError
from geocarp.inputs.demand_rows import read_demand
from tests.support.samples import BINS

SEMICOLONS = BINS.replace(",", ";").replace(".", ",")


def read(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "bins.csv").write_bytes(text.encode(encoding))
    return read_demand(tmp_path / "bins.csv", encoding=options.pop("stated", None), **options)


def assert_is_bins(rows):
    assert rows.kg.tolist() == [12.5, 1250.75, 40]
    assert rows.names == ["Row 0", "Rúa Ñ", ""]
    assert np.allclose(
        rows.lonlat,
        [[100.0005, 0.00005], [100.0015, 0.00105], [100.00295, 0.0025]],
        rtol=0,
        atol=1e-8,
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        BINS,
        SEMICOLONS,
        SEMICOLONS.replace("1250,", "1.250,"),
        BINS.replace(",", "\t").replace("\n", "\r\n"),
        BINS.replace("1250.75", '"1,250.75"').replace(",40", ", 40 kg"),
        "Bins, May 2026\n\n" + BINS.replace("\n", "\n,,,\n"),
        "sep=;\n" + SEMICOLONS,
        BINS.replace("street,latitude,longitude,kg", " Street Name , LAT,Lng ,Waste (kg)"),
        BINS.replace("\n", ",,\n"),
        BINS.replace("Row 0", '"Row 0"').rstrip(),
    ],
)
def test_however_it_was_saved(tmp_path, text, encoding):
    assert_is_bins(read(tmp_path, text, encoding))


def test_workbook_with_a_title_and_a_notes_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Bins")
    for line in ["Survey", "", *BINS.splitlines()]:
        sheet.append(
            [float(cell) if re.fullmatch(r"[\d.]+", cell) else cell for cell in line.split(",")]
        )
    book.save(tmp_path / "bins.xlsx")
    rows = read_demand(tmp_path / "bins.xlsx")
    assert_is_bins(rows)
    assert rows.labels == ["row 4", "row 5", "row 6"]


def test_projected_layer_and_projected_columns(tmp_path):
    clean = read(tmp_path, BINS)
    points = gpd.points_from_xy(*clean.lonlat.T, crs=4326).to_crs(32647)
    gpd.GeoDataFrame({"Street": clean.names, "KG": clean.kg}, geometry=points).to_file(
        tmp_path / "bins.gpkg"
    )
    assert_is_bins(read_demand(tmp_path / "bins.gpkg"))
    text = "street,x,y,kg\n" + "".join(
        f"{n},{p.x},{p.y},{kg}\n" for n, p, kg in zip(clean.names, points, clean.kg, strict=True)
    )
    assert_is_bins(read(tmp_path, text, crs="EPSG:32647"))
    with pytest.raises(InputError, match="--crs"):
        read(tmp_path, text)


def test_a_decimal_mark_in_doubt_is_asked_for(tmp_path):
    text = "street;kg\nHigh Street;1.250\n"
    with pytest.raises(InputError, match=r"row 2, column 'kg'.*--decimal"):
        read(tmp_path, text)
    assert [read(tmp_path, text, decimal=mark).kg[0] for mark in ("point", "comma")] == [1.25, 1250]


def test_another_code_page_is_asked_for(tmp_path):
    text = "street,kg\nулица Ленина,5\n"
    with pytest.raises(InputError, match="UTF-8"):
        read(tmp_path, text, "cp1251")
    assert read(tmp_path, text, "cp1251", stated="cp1251").names == ["улица Ленина"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BINS.replace("12.5", "lots"), "row 2, column 'kg'"),
        (BINS.replace("40", "-40"), "row 4, column 'kg'"),
        (BINS.replace("12.5", "12,5"), "row 2 has more cells"),
        (BINS.replace("0.0025", "north"), "row 4, column 'latitude'"),
        (BINS.replace("latitude,longitude", "longitude,latitude"), "swapped"),
        (BINS.replace("street", "kg"), "two columns"),
        (BINS.replace("Row 0", '"Row 0'), "quote"),
        ("way,kg\n1.23457E+08,5\n", "row 2, column 'way'"),
        ("street,kg per week,households\nA,1200,5\n", "'kg per week': its unit is unclear"),
        ("a,b\n1,2\n", "needs a column"),
        ("street,kg\n", "no rows"),
    ],
)
def test_faults_name_row_and_column(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_one_stray_byte_does_not_turn_utf8_into_another_encoding(tmp_path):
    (tmp_path / "bins.csv").write_bytes("street,kg\nRúa Ñ é,1\n".encode() + b"A\xff,2\n")
    with pytest.raises(InputError, match="damaged character in line 3"):
        read_demand(tmp_path / "bins.csv")


@pytest.mark.parametrize(
    "text",
    ['street,kg,note\nA,100,"x\nB,200,y', 'street,note,kg\nA,"x,100\nB,y",200\nC,z,300\n'],
)
def test_a_stray_quote_swallows_no_row(tmp_path, text):
    with pytest.raises(InputError, match="row 2 has a quote"):
        read(tmp_path, text)


def test_a_note_of_several_lines_is_one_cell(tmp_path):
    text = 'street,note,kg\nA,"Rear door,\nby the shed, left",100\nB,y,200'
    assert read(tmp_path, text).kg.tolist() == [100, 200]


def layer(tmp_path, **fields):
    point = {"type": "Point", "coordinates": [100, 1]}
    features = [{"type": "Feature", "properties": fields, "geometry": point}] * 2
    path = tmp_path / "bins.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")
    return path


def test_a_field_that_holds_lists_does_no_harm(tmp_path):
    assert read_demand(layer(tmp_path, kg=5, days=["mon", "thu"])).kg.tolist() == [5, 5]


def test_a_feature_is_not_taken_for_the_header(tmp_path):
    with pytest.raises(InputError, match="no layer with a field"):
        read_demand(layer(tmp_path, type="household"))
