"""As much of the Protocol Buffers wire format as it takes to sift a PBF file at array speed."""

import numpy as np
from numpy.typing import NDArray

from geocarp.arrays import Flags, Ints
from geocarp.jit import kernel, subkernel

Bytes = NDArray[np.uint8]
_VARINT, _LENGTH_FIRST = 0, 2


@subkernel
def _varint(data: Bytes, at: int) -> tuple[int, int]:
    """The number that begins at a position, and where the next begins: past the end if cut off."""
    value = 0
    for shift in range(0, 64, 7):
        if at >= len(data):
            break
        value |= (int(data[at]) & 127) << shift
        at += 1
        if data[at - 1] < 128:
            return value, at
    return 0, len(data) + 1


@subkernel
def _field(data: Bytes, at: int) -> tuple[int, int, int]:
    """A field's number, and where its content begins and ends: past the end if it is damaged."""
    key, begin = _varint(data, at)
    size, after = _varint(data, begin)
    if key & 7 == _VARINT:
        return key >> 3, begin, after
    if key & 7 == _LENGTH_FIRST and 0 <= size <= len(data):
        return key >> 3, after, after + size
    return 0, begin, len(data) + 1


@subkernel
def _signed(zigzag: int) -> int:
    return (zigzag >> 1) ^ -(zigzag & 1)


@kernel
def _spans(data: Bytes) -> Ints:
    rows, count, at = np.empty((len(data) // 2 + 1, 3), np.int64), 0, 0
    while at < len(data):
        rows[count, 0], rows[count, 1], at = _field(data, at)
        rows[count, 2] = at
        count += 1
    return rows[:count]


def spans(data: Bytes) -> Ints:
    """For each field of a message: its number, and where its content begins and ends."""
    rows = _spans(data)
    if len(rows) and rows[-1, 2] > len(data):
        raise ValueError("a block is damaged")
    return rows


def fields(data: Bytes) -> list[tuple[int, Bytes]]:
    return [(number, data[begin:end]) for number, begin, end in spans(data).tolist()]


@kernel
def unpack(data: Bytes) -> Ints:
    """A row of varints."""
    values, count, at = np.empty(len(data), np.int64), 0, 0
    while at < len(data):
        values[count], at = _varint(data, at)
        count += 1
    return values[:count]


def pack(values: Ints) -> bytes:
    """Numbers of zero or more as a row of varints."""
    rests = values[:, None] >> np.arange(0, 63, 7)
    more = rests > 127
    used = np.column_stack([np.ones(len(values), np.bool_), more[:, :-1]])
    return bytes(((rests & 127) | (more << 7)).astype(np.uint8)[used])


def unpack_deltas(data: Bytes) -> Ints:
    zigzag = unpack(data)
    return np.cumsum((zigzag >> 1) ^ -(zigzag & 1))


def pack_deltas(values: Ints) -> bytes:
    deltas = np.diff(values, prepend=0)
    return pack((deltas << 1) ^ (deltas >> 63))


@kernel
def referring(data: Bytes, messages: Ints, number: int, wanted: Ints, ids: Ints) -> Flags:
    """Which of these spans hold one of the sorted `wanted` in a field of deltas.

    Writes each message's first field, its id, to `ids`.
    """
    found = np.zeros(len(messages), np.bool_)
    for row in range(len(messages)):
        at = messages[row, 1]
        while at < messages[row, 2]:
            field, position, at = _field(data, at)
            if field == 1:
                ids[row] = _varint(data, position)[0]
            value = 0
            while field == number and position < min(at, len(data)) and not found[row]:
                delta, position = _varint(data, position)
                value += _signed(delta)
                found[row] = _holds(wanted, value)
    return found


@subkernel
def _holds(ordered: Ints, value: int) -> bool:
    low, high = 0, len(ordered)
    while low < high:
        middle = (low + high) >> 1
        if ordered[middle] < value:
            low = middle + 1
        else:
            high = middle
    return bool(low < len(ordered) and ordered[low] == value)


def nested(number: int, content: bytes | Bytes) -> bytes:
    """A field that holds bytes or a message."""
    head, size = bytearray([number << 3 | _LENGTH_FIRST]), len(content)
    while size > 127:
        head.append(size & 127 | 128)
        size >>= 7
    return bytes([*head, size]) + bytes(content)
