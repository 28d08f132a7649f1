"""A PBF file in small pieces for osmium to read: all of it, or only what lies in a box.

osmium has no filter by position, and handing Python each node of a country takes minutes. The
format is a row of compressed blocks, each of which stands alone, so they are sifted here first.
"""

import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from geocarp.arrays import Ints
from geocarp.osm.extract import Bounds
from geocarp.osm.formats import protobuf
from geocarp.osm.formats.protobuf import Bytes, fields, nested
from geocarp.progress import Reporter

PIECE_BYTES = 2_000_000
"""osmium's time for a buffer grows with the square of its size."""
LARGEST_BLOCK = 32 * 2**20

# Field numbers, from the format's fileformat.proto and osmformat.proto.
_BLOB_TYPE, _BLOB_SIZE = 1, 3
_RAW, _RAW_SIZE, _ZLIB = 1, 2, 3
_STRINGS, _GROUP, _GRANULARITY, _LAT_OFFSET, _LON_OFFSET = 1, 2, 17, 19, 20
_NODES, _DENSE, _WAYS, _RELATIONS = 1, 2, 3, 4
_IDS, _LATS, _LONS, _KEYS_AND_VALUES = 1, 8, 9, 10
_REFERENCES = {_WAYS: 8, _RELATIONS: 9}


class UnusualFileError(Exception):
    """The file is valid, but written in a way that only osmium reads."""


def whole_pieces(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        header = _framed(b"OSMHeader", _blob(file))
        blobs = iter(lambda: _blob(file), b"")
        yield from _pieces(header, (_framed(b"OSMData", blob) for blob in blobs))


def cut_pieces(path: Path, within: Bounds, report: Reporter) -> list[bytes]:
    """The nodes in a box, the ways through those, and the relations of those ways."""
    size, kept, found = path.stat().st_size, [], [np.empty(0, np.int64)]
    later: dict[int, list[int]] = {_WAYS: [], _RELATIONS: []}

    def show(done: float, what: str) -> None:
        report.stage("Cutting the area out of the file", done, what)

    with path.open("rb") as file:
        header = _framed(b"OSMHeader", _blob(file))
        while (position := file.tell()) < size:
            show(0.6 * position / size, "nodes")
            block = _Block(_blob(file))
            for kind in block.kinds & later.keys():
                later[kind].append(position)
            found.append(block.keep_nodes(within))
            kept += block.framed()
        for kind, begin, share in ((_WAYS, 0.6, 0.35), (_RELATIONS, 0.95, 0.05)):
            wanted, found = np.unique(np.concatenate(found)), found[:1]
            for index, position in enumerate(later[kind]):
                show(begin + share * index / len(later[kind]), "ways")
                file.seek(position)
                block = _Block(_blob(file))
                found.append(block.keep_referring(kind, wanted))
                kept += block.framed()
    return list(_pieces(header, kept))


class _Block:
    """A block's groups of objects, and those chosen from them."""

    def __init__(self, blob: bytes) -> None:
        parts = fields(_unpacked(blob))
        self._groups = [content for number, content in parts if number == _GROUP]
        self._others = {number: content for number, content in parts if number != _GROUP}
        self._chosen: list[bytes] = []
        self.kinds = {int(group[0]) >> 3 for group in self._groups if len(group)}
        if _NODES in self.kinds or self._others.keys() - {_STRINGS, 17, 18, 19, 20}:
            raise UnusualFileError

    def _of_kind(self, kind: int) -> list[Bytes]:
        return [group for group in self._groups if len(group) and group[0] >> 3 == kind]

    def _degrees(self, deltas: Bytes, offset: int) -> tuple[Ints, Ints]:
        """Coordinates as they are stored, and in billionths of a degree."""
        stored, given = protobuf.unpack_deltas(deltas), self._others
        step = protobuf.unpack(given[_GRANULARITY])[0] if _GRANULARITY in given else 100
        return stored, stored * step + (protobuf.unpack(given[offset])[0] if offset in given else 0)

    def keep_nodes(self, within: Bounds) -> Ints:
        west, south, east, north = (round(edge * 1e7) * 100 for edge in within)
        found = [np.empty(0, np.int64)]
        for group in self._of_kind(_DENSE):
            columns = dict(fields(fields(group)[0][1]))
            if _IDS not in columns:
                continue
            lats, y = self._degrees(columns[_LATS], _LAT_OFFSET)
            lons, x = self._degrees(columns[_LONS], _LON_OFFSET)
            inside = (south <= y) & (y <= north) & (west <= x) & (x <= east)
            if not inside.any():
                continue
            found.append(protobuf.unpack_deltas(columns[_IDS])[inside])
            kept = (_IDS, found[-1]), (_LATS, lats[inside]), (_LONS, lons[inside])
            dense = b"".join(nested(number, protobuf.pack_deltas(one)) for number, one in kept)
            if len(columns.get(_KEYS_AND_VALUES, ())):
                tags = protobuf.unpack(columns[_KEYS_AND_VALUES])
                dense += nested(_KEYS_AND_VALUES, protobuf.pack(tags[inside[_owners(tags)]]))
            self._chosen.append(nested(_DENSE, dense))
        return np.concatenate(found)

    def keep_referring(self, kind: int, wanted: Ints) -> Ints:
        found = [np.empty(0, np.int64)]
        for group in self._of_kind(kind):
            objects = protobuf.spans(group)
            ids = np.zeros(len(objects), np.int64)
            chosen = protobuf.referring(group, objects, _REFERENCES[kind], wanted, ids)
            found.append(ids[chosen])
            if chosen.any():
                rows = objects[chosen].tolist()
                self._chosen.append(b"".join(nested(kind, group[at:end]) for _, at, end in rows))
        return np.concatenate(found)

    def framed(self) -> list[bytes]:
        """The chosen objects as a block of a file, if there are any."""
        if not self._chosen:
            return []
        content = nested(_STRINGS, self._others[_STRINGS])
        content += b"".join(nested(_GROUP, group) for group in self._chosen)
        for number in self._others.keys() - {_STRINGS}:
            content += _plain_field(number, bytes(self._others[number]))
        size = _plain_field(_RAW_SIZE, protobuf.pack(np.array([len(content)])))
        return [_framed(b"OSMData", size + nested(_ZLIB, zlib.compress(content, 1)))]


def _owners(tags: Ints) -> Ints:
    """Whose each entry is, where every node's keys and values end with a zero for a key."""
    ends, index = np.zeros(len(tags), np.int64), -1
    for zero in np.flatnonzero(tags == 0).tolist():
        if (zero - index) % 2:  # else it is a value, the empty string
            ends[zero], index = 1, zero
    return np.cumsum(ends) - ends


def _plain_field(number: int, varint: bytes) -> bytes:
    return protobuf.pack(np.array([number << 3])) + varint


def _as_array(content: bytes) -> Bytes:
    return np.frombuffer(content, np.uint8)


def _blob(file: BinaryIO) -> bytes:
    """The next block as it is stored; empty at the end of the file."""
    if not (lead := file.read(4)):
        return b""
    head = dict(fields(_as_array(file.read(min(int.from_bytes(lead), 2**16)))))
    size = int(protobuf.unpack(head[_BLOB_SIZE])[0]) if _BLOB_SIZE in head else 0
    if not 0 < size <= LARGEST_BLOCK or len(blob := file.read(size)) < size:
        raise ValueError("a block is incomplete")
    return blob


def _unpacked(blob: bytes) -> Bytes:
    parts = dict(fields(_as_array(blob)))
    if _RAW in parts:
        return parts[_RAW]
    if _ZLIB not in parts:
        raise UnusualFileError
    packing = zlib.decompressobj()
    content = packing.decompress(parts[_ZLIB].data, LARGEST_BLOCK)
    if not packing.eof:
        raise ValueError("a block is incomplete")
    return _as_array(content)


def _framed(kind: bytes, blob: bytes) -> bytes:
    head = nested(_BLOB_TYPE, kind) + _plain_field(_BLOB_SIZE, protobuf.pack(np.array([len(blob)])))
    return len(head).to_bytes(4) + head + blob


def _pieces(header: bytes, blocks: Iterable[bytes]) -> Iterator[bytes]:
    piece = bytearray(header)
    for block in blocks:
        piece += block
        if len(piece) > PIECE_BYTES:
            yield bytes(piece)
            piece = bytearray(header)
    yield bytes(piece)
