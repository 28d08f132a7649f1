import pytest

from geocarp import InputError
from geocarp.inputs.config import overlaid, read_config
from geocarp.settings import Settings, validated


def test_flags_and_python_values_read_the_same():
    typed = {
        "shift": "7:30",
        "fleet": "9000:2, 5000:1",
        "tip": ["1.5,103.7"],
        "demand": "1,2",
        "serve": "Residential, service",
    }
    python = {
        "shift": 7.5,
        "fleet": {9000: 2, 5000: 1},
        "tip": (1.5, 103.7),
        "demand": (1, 2),
        "serve": ["residential", "service"],
    }
    assert validated(Settings, typed) == validated(Settings, python)


@pytest.mark.parametrize(
    "name", ["capacity", "shift", "radius", "effort", "time_limit", "threads", "days"]
)
@pytest.mark.parametrize("value", ["0", "-1", "nan", "inf", "many", "9,000", True])
def test_bad_numbers_name_their_flag(name, value):
    with pytest.raises(InputError, match=f"^--{name.replace('_', '-')} "):
        validated(Settings, {name: value})


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"capasity": 1}, "Did you mean 'capacity'"),
        ({"serve": "residental"}, "try 'residential'"),
        ({"demand": "2,1"}, "LOW <= HIGH"),
        ({"demand": "nan,1"}, "LOW <= HIGH"),
        ({"fleet": "9000"}, "KG:COUNT"),
        ({"fleet": "9000:1.5"}, "KG:COUNT"),
        ({"bbox": "1.4,103.7,1.5,103.8"}, "longitude first"),
        ({"depot": "103.7,1.5"}, "swapped"),
        ({"reliability": "95%"}, "fraction: 0.95"),
        ({"boundary": 5}, "path of a file"),
        ({"solver": "fast"}, "nphdc"),
        ({"sample": True, "place": "Kotka"}, "not both"),
        ({"radius": 5, "bbox": "1,2,3,4"}, "only one"),
    ],
)
def test_other_faults(values, message):
    with pytest.raises(InputError, match=message):
        validated(Settings, values)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_toml_however_saved_with_files_relative_to_it(tmp_path, encoding):
    text = (
        '# Café\r\nTraffic-Rules = true\r\nosm = "streets.osm"\r\navoid = ["Rúa Ñ", "zone.kml"]\r\n'
    )
    (tmp_path / "plan.toml").write_bytes(text.encode(encoding))
    assert read_config(tmp_path / "plan.toml") == {
        "traffic_rules": True,
        "osm": str(tmp_path / "streets.osm"),
        "avoid": ["Rúa Ñ", str(tmp_path / "zone.kml")],
    }


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ('osm = "C:\\Users\\x.osm"', "single quotes"),
        ("place = “Kotka”", "straight quotes"),
        ("shift = 7,5", "point for decimals"),
    ],
)
def test_toml_faults_come_with_advice(tmp_path, line, advice):
    (tmp_path / "plan.toml").write_text(f"seed = 1\n{line}\n", encoding="utf-8")
    with pytest.raises(InputError, match=f"line 2.*{advice}"):
        read_config(tmp_path / "plan.toml")


def test_a_flag_replaces_what_it_stands_in_for():
    in_file = {"sample": True, "fleet": "9000:1", "seed": 3}
    assert overlaid(in_file, {"osm": "x", "capacity": "5"}) == {
        "osm": "x",
        "capacity": "5",
        "seed": 3,
    }
