"""Sends one large message as a stream of small ones, which merge back into it."""

from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

from google.protobuf.message import Message

from tieback.model.errors import BadInputError
from tieback.runtime.wire import PACKED_AS, Record, records, sized_record

M = TypeVar("M", bound=Message)

PART_BYTES = 2**20  # a multiple of every number's width


def split(message: M) -> Iterator[M]:
    """Parts of about PART_BYTES. Only a single larger value, such as one shape, is never cut."""
    data = message.SerializeToString()
    if len(data) <= PART_BYTES:
        return iter([message])
    return map(type(message).FromString, _pieces(memoryview(data), message.DESCRIPTOR))


def join(parts: Iterable[M]) -> M:
    # Parsing the parts end to end merges them, with less copying than MergeFrom.
    data, kind = bytearray(), None
    for part in parts:
        data += part.SerializeToString()
        kind = type(part)
    if kind is None:
        raise BadInputError("The stream ended before its first message.")
    return kind.FromString(memoryview(data))  # type: ignore[arg-type]


def _pieces(data: memoryview, descriptor: Any) -> Iterator[bytes]:
    batch = bytearray()
    for record in records(data):
        for piece in _cut(record, descriptor.fields_by_number.get(record.number)):
            if batch and len(batch) + len(piece) > PART_BYTES:
                yield bytes(batch)
                batch.clear()
            batch += piece
    yield bytes(batch)


def _cut(record: Record, field: Any) -> Iterable[bytes | memoryview]:
    payload = record.payload
    pieces: Iterable[bytes | memoryview]
    if len(payload) <= PART_BYTES or field is None:
        return [record.whole]
    if field.message_type and not field.is_repeated:
        pieces = _pieces(payload, field.message_type)
    elif field.type in PACKED_AS:
        pieces = (payload[at : at + PART_BYTES] for at in range(0, len(payload), PART_BYTES))
    else:
        return [record.whole]
    return (sized_record(record.number, piece) for piece in pieces)
