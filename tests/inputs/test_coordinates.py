import pytest
from hypothesis import given
from hypothesis import strategies as st

from geocarp.inputs.coordinates import parse_numbers, parse_site


@pytest.mark.parametrize(
    "text",
    [
        "1.5,-103.75",
        " 1.5 ,  -103.75 ",
        "(1.5, -103.75)",
        "1.5\t-103.75",
        "1,5; -103,75",
        "1,5, -103,75",
        "1,5 -103,75",
        "\u200e1.5,\u00a0−103.75",
        "１.５，-103.75",
        "1.5° N, 103.75° W",
        "1.5N 103.75W",
        "N 1.5 W 103.75",
        "103.75 W, 1.5 N",
        "1°30'00.0\"N 103°45'00.0\"W",
        "1°30′N 103°45′W",
        "N 1° 30.000 W 103° 45.000",
        "1.5°, -103.75°",
        "lat: 1.5, lng: -103.75",
        "lon=-103.75 lat=1.5",
        "geo:1.5,-103.75?z=17",
        "https://www.openstreetmap.org/#map=17/1.5/-103.75",
        "https://www.google.com/maps/@1.5,-103.75,17z",
    ],
)
def test_as_people_paste_them(text):
    assert parse_site(text) == (1.5, -103.75)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("103.75,1.5", "swapped; try 1.5,103.75"),
        ("1,5,103,75", "2 numbers"),
        ("1.5", "2 numbers"),
        ("nan,nan", "latitude and longitude"),
        ("200,200", "within 90"),
        ("1.5N 2.5S", "latitude and longitude"),
        ("https://maps.example/abc", "no coordinates"),
    ],
)
def test_what_is_unclear_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        parse_site(text)


@pytest.mark.parametrize("text", ["12 Jalan Dato Onn, Johor Bahru", "Long Lane 5", "南京路 1"])
def test_words_make_an_address(text):
    assert parse_site(text) == text


@given(st.floats(-90, 90), st.floats(-180, 180))
def test_any_point_comes_back(lat, lon):
    assert parse_site(f"{lat:.7f}, {lon:.7f}") == pytest.approx((lat, lon), abs=1e-7)


def test_lists_of_numbers():
    assert parse_numbers("1,2,3,4", 4) == parse_numbers("1,0; 2; 3; 4", 4) == [1, 2, 3, 4]
