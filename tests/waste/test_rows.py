import json
import re

import geopandas as gpd
import numpy as np
import openpyxl
import pytest

from geocarp import InputError
from tests.support.rows import read_waste, saved
from tests.support.samples import BINS

SEMICOLONS = BINS.replace(",", ";").replace(".", ",")


def read(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "bins.csv").write_bytes(text.encode(encoding))
    return read_waste(tmp_path / "bins.csv", encoding=options.pop("stated", None), **options)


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
    rows = read_waste(tmp_path / "bins.xlsx")
    assert_is_bins(rows)
    assert rows.labels == ["row 4", "row 5", "row 6"]


def test_projected_layer_and_projected_columns(tmp_path):
    clean = read(tmp_path, BINS)
    points = gpd.points_from_xy(*clean.lonlat.T, crs=4326).to_crs(32647)
    gpd.GeoDataFrame({"Street": clean.names, "KG": clean.kg}, geometry=points).to_file(
        tmp_path / "bins.gpkg"
    )
    assert_is_bins(read_waste(tmp_path / "bins.gpkg"))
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
        ("lat,lon,kg\n" + "north,1,5\n" * 4 + "1,1,5", "row 2, column 'lat'"),
        (BINS.replace(",40", ",4 t"), "row 4, column 'kg': '4 t' is in another unit"),
        ("from_lat,to_lat,lon,kg\n1,2,3,4", "--column lat=from_lat or --column lat=to_lat"),
        ("1.5,100,3\n1.6,100,4", "no row of headers"),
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
        read_waste(tmp_path / "bins.csv")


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
    assert read_waste(layer(tmp_path, kg=5, days=["mon", "thu"])).kg.tolist() == [5, 5]


def test_a_feature_is_not_taken_for_the_header(tmp_path):
    with pytest.raises(InputError, match="needs a column for the amount"):
        read_waste(layer(tmp_path, type="household"))


@pytest.mark.parametrize(
    ("header", "row", "options", "kg"),
    [
        ("litres", "240", {}, 24),
        ("Bin size (L),No. of bins", "240,3", {"bin_density": 50}, 36),
        ("capacity,qty", "660 L,2", {}, 132),
        ("CONTENTOR_TOTAL_LITROS,CONTENTOR_QT,qt", "480,2,2", {}, 48),
        ("volume_m3,weight", "5,640", {}, 500),
        ("120L,1100 litre bins", "2,1", {}, 134),
        ("Anzahl Behälter", "4", {"bin_litres": 120}, 48),
        ("id,litres", "7,n/a", {"bin_litres": 120}, 12),
        ("id", "7", {"bin_litres": 1100}, 110),
        ("container,weight", "A,95", {"bin_litres": 1100}, 110),
        ("Einwohner", "10", {}, 28),
        ("household_size,household_total,household_no", "4,10,77", {}, 100.8),
        ("人口", "10", {"collections_per_week": 1}, 56),
        ("Waste (t/year)", "10.4", {}, 100),
        ("kg per year", "1040", {}, 10),
        ("Net (lbs)", "100", {}, 45.359237),
        ("tonnes", "0.5", {}, 500),
        ("Litros,Nº de contenedor", "1100,3001", {}, 110),
        ('240 L,"1,100 L",2.5 m3', "1,3,1", {}, 604),
        ("litres,Unidades", "1.100,2", {}, 220),
        ("No. of waste bins", "6", {"bin_litres": 100}, 60),
        ("Trash cart gallons", "100", {"column": "litres=Trash cart gallons"}, 37.85411784),
        ("Restmüll kg 2023", "1040", {"column": "tonnes_per_year=Restmüll kg 2023"}, 10),
        ("weight", "30", {}, 30),
        ("kg,people,bins,road,street", "30,the Tans,green,A,B", {}, 30),
        ("kg,REFUSET", "1,5.2", {"column": "tonnes_per_year=refuset"}, 50),
        ("vol,n", "2.4,3", {"column": ["m3=vol", "bins=n"]}, 720),
    ],
)
def test_what_councils_count(tmp_path, header, row, options, kg):
    rows = read(tmp_path, f"lat,lon,{header}\n1.5,100,{row}", **options)
    assert rows.kg.tolist() == [pytest.approx(kg)]
    assert f"{kg:,.0f} kg at one collection" in rows.said


@pytest.mark.parametrize(
    ("header", "row", "advice"),
    [
        ("volume,weight", "5,640", "--column litres=volume"),
        ("container_id,weight_kg", "5,640", "not the container's own weight"),
        ("bins", "3", "--bin-litres"),
        ("Tipo Contenedor,Peso (kg)", "A,65", "not the container's own weight"),
        ("site", "Market", "--bin-litres 240 if each row is one bin"),
        ("Tons 2020", "3", '--column "tonnes=Tons 2020" (or short_tons)'),
        ("population_density", "900", "--column ROLE=HEADER"),
    ],
)
def test_a_quantity_is_not_guessed_and_the_error_is_the_next_command(tmp_path, header, row, advice):
    with pytest.raises(InputError, match=re.escape(advice)) as raised:
        read(tmp_path, f"lat,lon,{header}\n1.5,100,{row}")
    assert "Its columns: lat (1.5), lon (100), " in str(raised.value)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("well_latitude;well_longitude", "1.5;100.25"),
        ("Breitengrad;Längengrad", "1,5;100,25"),
        ("Долгота;Широта", "100.25;1.5"),
        ("经度(度);纬度(度)", "100.25;1.5"),
        ("خط العرض;خط الطول", "1.5;100.25"),
        ("Vĩ độ;Kinh độ", "1.5;100.25"),
        ("gpsLat;gpsLng", "1°30'N;100°15'E"),
        ("COORD_X;COORD_Y", "100,250;1,500"),
        ("geo_point_2d", "1.5000, 100.2500"),
        ("Location", "(1.5000, 100.2500)"),
        ("lon_lat", "100.2500 1.5000"),
        ("the_geom", "POINT Z (100.25 1.5 4)"),
        ("shape", '"SRID=3857;POINT (11159778.952 166998.314)"'),
        ("geo_shape", '{"type": "Point", "coordinates": [100.25, 1.5]}'),
        ("latitude;longitude", "100.25;1.5"),
    ],
)
def test_positions(tmp_path, header, row):
    rows = read(tmp_path, f"kg;{header}\n5;{row}")
    assert rows.lonlat.tolist() == [pytest.approx([100.25, 1.5], abs=1e-7)]


def test_swapped_axes_are_told_by_the_streets_and_a_system_is_proposed(tmp_path):
    near = (-9.2, 38.6, -9.1, 38.8)
    rows = read(tmp_path, "lat,lon,kg\n-9.15,38.7,1", near=near)
    assert (rows.lonlat.tolist(), "swapped" in rows.said) == ([[-9.15, 38.7]], True)
    with pytest.raises(InputError, match=r"--bin-litres.*--crs EPSG:32629 \(WGS 84 / UTM zone 29N"):
        read(tmp_path, "x,y\n486957,4283496", near=near)


RECORDS = [{"lat": 1.5, "lon": 100, "kg": 5}, {"lat": "1.6", "lon": "100", "kg": "7"}]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(RECORDS),
        json.dumps({"result": {"fields": [{"id": key} for key in "abc"], "records": RECORDS}}),
        json.dumps(
            {
                "meta": {"view": {"columns": [{"name": key} for key in RECORDS[0]]}},
                "data": [list(one.values()) for one in RECORDS],
            }
        ),
        json.dumps({"ok": True, "result": {"fields": ["a"], "records": RECORDS}}),
        "\n".join(map(json.dumps, RECORDS)),
        json.dumps([["lat", "lon", "kg"], [1.5, 100, 5], [1.6, 100, 7]]),
        json.dumps([{"kg": one["kg"], "at": {"lat": one["lat"], "lng": 100}} for one in RECORDS]),
    ],
)
def test_json_records(tmp_path, text):
    rows = read_waste(saved(tmp_path, text, "bins.json"))
    assert (rows.kg.tolist(), rows.lonlat.tolist()) == ([5, 7], [[100, 1.5], [100, 1.6]])


def test_kml_folders_with_their_data(tmp_path):
    folders = "".join(
        f'<Folder><name>{name}</name><Placemark><ExtendedData><Data name="litres"><value>{litres}'
        "</value></Data></ExtendedData><Point><coordinates>100,1.5</coordinates></Point></Placemark></Folder>"
        for name, litres in (("North", 240), ("South", 660))
    )
    text = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{folders}</Document></kml>'
    assert read_waste(saved(tmp_path, text, "bins.kml")).kg.tolist() == [24, 66]
    assert read_waste(tmp_path / "bins.kml#south").kg.tolist() == [66]


def test_sheets_and_streams_are_picked(tmp_path):
    book = openpyxl.Workbook()
    for year in (2023, 2024):
        sheet = book.create_sheet(str(year))
        for row in (["street", "stream", "kg"], ["A", "Residual ", year], ["A", "glass #2", 9]):
            sheet.append(row)
    book.save(tmp_path / "bins.xlsx")
    with pytest.raises(InputError, match=r"'2023', '2024'. Pick one, as in .bins.xlsx#2023"):
        read_waste(tmp_path / "bins.xlsx")
    assert '"bins.xlsx#2024#stream=Residual"' in read_waste(tmp_path / "bins.xlsx#2024").said
    assert read_waste(tmp_path / "bins.xlsx#2024#STREAM=residual").kg.tolist() == [2024]
    assert read_waste(tmp_path / "bins.xlsx#*#stream=glass #2").labels == [
        "2023 row 3",
        "2024 row 3",
    ]


@pytest.mark.parametrize(
    "text",
    [
        BINS + "Total,,,1303.25",
        BINS + ",,,1303.25",
        BINS + ",JUMLAH:,,1303",
        BINS + "合计,,,1303.25\nAverage,,,434.4",
        BINS.replace("\nRúa", "\nWard 1 subtotal,,,12.5\nRúa"),
        BINS.replace("kg\n", "kg\nGrand total,,,1303.25\n"),
        BINS.replace("kg\n", "kg\n,deg,deg,kg\n"),
        BINS.replace("kg\n", "kg\n,-,-,-\n"),
        BINS.replace("kg\n", "kg\ntext,float,float,float\n"),
        BINS.replace("kg\n", "waste\n-,(°N),(°E),[kg]\n"),
    ],
)
def test_totals_and_units_are_no_rows(tmp_path, text):
    assert_is_bins(read(tmp_path, text))


def test_a_row_of_units_is_heeded_and_a_petrol_station_is_no_total(tmp_path):
    assert read(tmp_path, "street,waste\n,tonnes\nA,2").kg.tolist() == [2000]
    assert read(tmp_path, "name,lat,lon,kg\nA,1,2,5\nTotal,1,2,5").kg.tolist() == [5, 5]
    assert read(tmp_path, "street,kg\nA,1\nB,2\nC,3").kg.tolist() == [1, 2, 3]
    assert read(tmp_path, "id,lat,lon,kg\n1,1,2,1\n2,1,2,2\n7,,,3").kg.tolist() == [1, 2, 3]
    assert read(tmp_path, "name,lat,lon,kg\nA,1,2,5\nB,1,2,6\nTotal,1,2,11").kg.tolist() == [5, 6]


def test_a_footnote_is_no_bin(tmp_path):
    rows = read(tmp_path, "id,lat,lon\n1,1.5,100\n2,n/a,n/a\nSource: the depot", bin_litres=100)
    assert np.nan_to_num(rows.kg).tolist() == [10, 10, 0]


def test_sheets_are_joined_by_role_and_none_is_dropped_silently(tmp_path):
    book = openpyxl.Workbook()
    for name, header in (("N", "lat,lon,litres"), ("S", "Latitude,Longitude,Volume")):
        sheet = book.create_sheet(name)
        sheet.append(header.split(","))
        sheet.append([1.5, 100, 240])
    book.save(tmp_path / "bins.xlsx")
    assert "not reading 'S'" in read_waste(tmp_path / "bins.xlsx").said
    assert read_waste(tmp_path / "bins.xlsx#*").lonlat.tolist() == [[100, 1.5]] * 2
