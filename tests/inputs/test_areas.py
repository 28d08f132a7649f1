import json
import zipfile

import geopandas as gpd
import pytest
import shapely

from geocarp import InputError
from geocarp.inputs import areas
from geocarp.inputs.areas import read_zones
from geocarp.inputs.hints import Hints

HOLED = shapely.box(103.70, 1.40, 103.72, 1.42).difference(
    shapely.box(103.705, 1.405, 103.71, 1.41)
)
PARTS = [HOLED, shapely.box(103.73, 1.40, 103.74, 1.41)]


def read_area(path, crs):
    return areas.read_area(path, Hints(crs=crs))


def write(path, crs=4326):
    options = {"driver": "KML"} if path.suffix == ".kml" else {}
    gpd.GeoDataFrame({"name": ["a", "b"]}, geometry=PARTS, crs=4326).to_crs(crs).to_file(
        path, **options
    )
    return path


def assert_is_area(area):
    assert area.symmetric_difference(shapely.union_all(PARTS)).area < 1e-9


@pytest.mark.parametrize(
    ("name", "crs"),
    [("a.geojson", 4326), ("a.geojson", 3857), ("a.gpkg", 3375), ("a.shp", 32648), ("a.kml", 4326)],
)
def test_formats_and_coordinate_systems(tmp_path, name, crs):
    assert_is_area(read_area(write(tmp_path / name, crs), None))


@pytest.mark.parametrize(("inner", "outer"), [("a.shp", "zones.zip"), ("doc.kml", "zones.kmz")])
def test_archives_with_a_folder_inside(tmp_path, inner, outer):
    (tmp_path / "parts").mkdir()
    write(tmp_path / "parts" / inner)
    with zipfile.ZipFile(tmp_path / outer, "w") as archive:
        for part in (tmp_path / "parts").iterdir():
            archive.write(part, f"my zones/{part.name}")
            archive.writestr(f"__MACOSX/my zones/._{part.name}", "")
    assert_is_area(read_area(tmp_path / outer, None))


@pytest.mark.parametrize("name", ["a.geojson", "a.kml"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_saved_by_a_text_editor(tmp_path, name, encoding):
    path = write(tmp_path / name)
    path.write_bytes(path.read_text(encoding="utf-8").encode(encoding))
    assert_is_area(read_area(path, None))


def test_a_missing_system_is_asked_for_unless_plainly_degrees(tmp_path):
    for name, crs in (("degrees.shp", 4326), ("metres.shp", 3375)):
        write(tmp_path / name, crs).with_suffix(".prj").unlink()
    assert_is_area(read_area(tmp_path / "degrees.shp", None))
    assert_is_area(read_area(tmp_path / "metres.shp", "EPSG:3375"))
    with pytest.raises(InputError, match="--crs"):
        read_area(tmp_path / "metres.shp", None)


@pytest.mark.parametrize(
    "ring",
    [[[0, 0], [2, 2], [2, 0], [0, 2], [0, 0]], [[0, 0], [2, 0], [2, 1], [0, 1]]],
    ids=["crossed", "open"],
)
def test_invalid_rings_are_mended(tmp_path, ring):
    (tmp_path / "a.geojson").write_text(
        json.dumps({"type": "Polygon", "coordinates": [ring]}), encoding="utf-8"
    )
    area = read_area(tmp_path / "a.geojson", None)
    assert area.is_valid
    assert area.area == 2


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.geojson", '{"type": "Point", "coordinates": [1, 2]}', "no polygon"),
        ("a.geojson", '{"type": "Polygon", "coordi', "cut off"),
        (
            "a.geojson",
            '{"type": "Feature", "properties": {}, "geometry": null}',
            "missing or damaged",
        ),
        ("a.gpkg", "text", "damaged"),
        ("a.zip", "text", "damaged"),
        ("a.shp", "text", ".shx"),
        ("a.docx", "text", "GeoJSON"),
    ],
)
def test_bad_files(tmp_path, name, content, message):
    (tmp_path / name).write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=message):
        read_area(tmp_path / name, None)


def test_kml_in_the_encoding_it_declares(tmp_path):
    path = write(tmp_path / "a.kml")
    text = path.read_text(encoding="utf-8").replace("utf-8", "GBK").replace(">a<", ">南京路<")
    path.write_bytes(text.encode("gbk"))
    assert_is_area(read_area(path, None))


def test_a_table_of_wkt_with_a_polygon_too_long_for_a_usual_cell(tmp_path):
    fine = gpd.GeoSeries([shapely.segmentize(one, 1e-5) for one in PARTS], crs=4326).to_crs(32648)
    rows = [f'{name} ,"{shape.wkt}"' for name, shape in zip("ab", fine, strict=True)]
    (tmp_path / "a.csv").write_text("\n".join(["ward,VERTICES", *rows]), encoding="utf-8")
    assert_is_area(read_area(tmp_path / "a.csv", "EPSG:32648"))
    assert read_area(tmp_path / "a.csv#WARD=B", "EPSG:32648").area == pytest.approx(PARTS[1].area)


@pytest.mark.parametrize("name", ["a.geojson", "no #1.gpkg", "a.shp", "a.kml"])
def test_one_district_of_several(tmp_path, name):
    write(tmp_path / name)
    assert read_area(tmp_path / f"{name}#name= A", None).equals(HOLED)
    assert_is_area(read_area(tmp_path / f"{name}#name=a#name=b", None))
    with pytest.raises(InputError, match=r"has no row whose .* is 'c'. It has 'a', 'b'"):
        read_area(tmp_path / f"{name}#name=c", None)
    with pytest.raises(InputError, match=r"(?i)no column 'ward'.*name \(a\)"):
        read_area(tmp_path / f"{name}#ward=a", None)


def test_zones_go_by_their_column_wherever_it_stands_and_an_empty_table_is_refused(tmp_path):
    file, shape = tmp_path / "zones.csv", '"POLYGON (({0} 0, {0}.1 0, {0} 0.1, {0} 0))",{1}\n'
    file.write_text("wkt,Zone\n" + "".join(shape.format(*row) for row in enumerate("AaB")))
    assert [(name, round(one.area, 3)) for name, one in read_zones(file, Hints())] == [
        ("A", 0.01),
        ("B", 0.005),
    ]
    file.write_text("wkt,zone\n")
    with pytest.raises(InputError, match="holds no polygon"):
        read_zones(file, Hints())
