"""Just enough of protobuf's wire format to move big arrays without visiting each number."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from google.protobuf.descriptor import FieldDescriptor

# The types whose packed form is that of a numpy array.
PACKED_AS: dict[int, np.dtype[np.generic]] = {
    FieldDescriptor.TYPE_BOOL: np.dtype(bool),
    FieldDescriptor.TYPE_DOUBLE: np.dtype("<f8"),
    FieldDescriptor.TYPE_SFIXED32: np.dtype("<i4"),
    FieldDescriptor.TYPE_SFIXED64: np.dtype("<i8"),
}

_VARINT, _SIZED = 0, 2
_FIXED_BYTES = {1: 8, 5: 4}


class Record(NamedTuple):
    number: int
    whole: memoryview
    payload: memoryview  # empty unless the record states its size


def records(data: memoryview) -> Iterator[Record]:
    """The fields of a message that protobuf itself has serialised."""
    end = 0
    while end < len(data):
        start = end
        tag, end = _read_varint(data, start)
        kind, size = tag & 7, 0
        if kind == _VARINT:
            end = _read_varint(data, end)[1]
        elif kind == _SIZED:
            size, end = _read_varint(data, end)
            end += size
        else:
            end += _FIXED_BYTES.get(kind, 0)
        yield Record(tag >> 3, data[start:end], data[end - size : end])


def sized_record(number: int, payload: bytes | memoryview) -> bytes:
    return b"".join([_varint(number << 3 | _SIZED), _varint(len(payload)), payload])


def _read_varint(data: memoryview, at: int) -> tuple[int, int]:
    value = shift = 0
    while True:
        byte, at = data[at], at + 1
        value, shift = value | (byte & 0x7F) << shift, shift + 7
        if byte < 0x80:
            return value, at


def _varint(value: int) -> bytes:
    return bytes([value]) if value < 0x80 else bytes([value & 0x7F | 0x80]) + _varint(value >> 7)
