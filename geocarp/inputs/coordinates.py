"""Coordinates and lists of numbers, as people type and paste them.

These functions raise ValueError with a message for the user; the caller adds what was being read.
"""

import re
import unicodedata
from urllib.parse import unquote

_DECIMAL = r"[-+]?\d{1,3}(?:\.\d+)?"
_LINKS = (
    rf"mlat=({_DECIMAL})&mlon=({_DECIMAL})",
    rf"!3d({_DECIMAL})!4d({_DECIMAL})",
    rf"map=[\d.]+/({_DECIMAL})/({_DECIMAL})",
    rf"(?:@|geo:|[?&](?:q|ll|query)=)({_DECIMAL}),[ +]?({_DECIMAL})",
)
_PART = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = rf"([-+]?{_PART}) ?(?:[°d:] ?)?(?:(?<=[°d: ])({_PART}) ?[':]? ?(?:({_PART}) ?\"? ?)?)?"
_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "º": "°", "˚": "°", "′": "'", "’": "'", "‘": "'", "″": '"', "”": '"'}
)


def tidy(text: str) -> str:
    """Without the typographic signs, wide digits and invisible marks that pasting brings."""
    text = unicodedata.normalize("NFKC", text.translate(_SIGNS)).replace("''", '"')
    return " ".join("".join(c for c in text if unicodedata.category(c) != "Cf").split())


def parse_numbers(text: str, count: int) -> list[float]:
    """So many numbers, with a point or a comma for decimals."""
    text = tidy(text).strip("()[] ")
    for separator in (r" ?; ?", r" ?, | ", r" ?, ?"):
        words = re.split(separator, text)
        if len(words) == count and all(word.count(",") + word.count(".") <= 1 for word in words):
            try:
                return [float(word.replace(",", ".")) for word in words]
            except ValueError:
                continue
    raise ValueError(f"it should be {count} numbers with commas between and a point for decimals")


def parse_angle(text: str) -> tuple[float, str]:
    """Degrees, and the hemisphere's letter if one is given: 1.49, 1°29'24"N, W 3.7."""
    match = re.fullmatch(rf"([NSEW]?) ?{_ANGLE}([NSEW]?)", tidy(text), re.IGNORECASE)
    if not match or (match[1] and match[5]):
        raise ValueError("it is not a coordinate")
    degrees, minutes, seconds = (
        float((part or "0").replace(",", ".")) for part in match.groups()[1:4]
    )
    letter = (match[1] or match[5]).upper()
    if max(minutes, seconds) >= 60 or (letter in ("N", "E") and match[2][0] == "-"):
        raise ValueError("it is not a coordinate")
    sign = -1 if match[2][0] == "-" or letter in ("S", "W") else 1
    return sign * (abs(degrees) + minutes / 60 + seconds / 3600), letter


def parse_site(text: str) -> tuple[float, float] | str:
    """Latitude and longitude, or the text itself if it reads as an address."""
    plain = tidy(text).strip("()[] ")
    if re.match(r"https?://|geo:", plain):
        for pattern in _LINKS:
            if match := re.search(pattern, unquote(plain)):
                return checked_point(float(match[1]), float(match[2]))
        raise ValueError("this link holds no coordinates; copy the latitude and longitude instead")
    label = r"\b(lat|lon|lng)[a-z]*\.? ?[:=]? ?"
    bare = re.sub(label, "", plain, flags=re.IGNORECASE).strip()
    words = re.findall(r"[^\W\d_]+", bare.upper())
    if any(word not in ("N", "S", "E", "W", "D", "NAN", "INF") for word in words):
        return " ".join(text.split())
    if not words and not re.search(r"[°':]", bare):
        first, second = parse_numbers(bare, 2)
    else:
        first, second = _parse_angles(bare)
    longitude_first = re.match(r"lon|lng", plain, re.IGNORECASE)
    return checked_point(second, first) if longitude_first else checked_point(first, second)


def _parse_angles(text: str) -> tuple[float, float]:
    readings = set()
    for cut in range(1, min(len(text), 60)):
        if re.fullmatch(r"[\d.,]\d|\d[.°'\":]", text[cut - 1 : cut + 1]):
            continue
        try:
            (first, letter), (second, other) = (
                parse_angle(half.strip(" ,;/")) for half in (text[:cut], text[cut:])
            )
        except ValueError:
            continue
        if letter in ("E", "W") and other in ("N", "S"):
            readings.add((second, first))
        elif (letter in ("N", "S") and other in ("E", "W")) or not letter + other:
            readings.add((first, second))
    if len(readings) != 1:
        raise ValueError("it should be latitude and longitude, such as 1.4927,103.7414")
    return readings.pop()


def checked_point(latitude: float, longitude: float) -> tuple[float, float]:
    if abs(latitude) <= 90 and abs(longitude) <= 180:
        return latitude, longitude
    if abs(longitude) <= 90 and abs(latitude) <= 180:
        raise ValueError(f"latitude and longitude look swapped; try {longitude},{latitude}")
    raise ValueError("latitude must be within 90 degrees and longitude within 180")
