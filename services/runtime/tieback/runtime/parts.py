"""Sends one large message as a stream of small ones, which merge back into it."""

from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

from google.protobuf.message import Message

from tieback.model.errors import BadInputError

M = TypeVar("M", bound=Message)

PART_BYTES = 2**20
_NUMBERS_PER_PART = PART_BYTES // 8


def split(message: M) -> Iterator[M]:
    """Parts of about PART_BYTES. Only a single larger value, such as one shape, is never cut."""
    new_part = type(message)
    if message.ByteSize() <= PART_BYTES:
        yield message
        return
    for field, value in message.ListFields():
        if not field.is_repeated:
            pieces: Iterable[Any] = split(value) if field.message_type else [value]
        elif not field.message_type:
            size = _NUMBERS_PER_PART
            pieces = (value[start : start + size] for start in range(0, len(value), size))
        elif field.message_type.GetOptions().map_entry:
            pieces = [value]
        else:
            pieces = _batches(value)
        for piece in pieces:
            yield new_part(**{field.name: piece})


def join(parts: Iterable[M]) -> M:
    stream = iter(parts)
    whole = next(stream, None)
    if whole is None:
        raise BadInputError("The stream ended before its first message.")
    for part in stream:
        whole.MergeFrom(part)
    return whole


def _batches(messages: Iterable[M]) -> Iterator[list[M]]:
    batch: list[M] = []
    size = 0
    for message in messages:
        batch.append(message)
        size += message.ByteSize()
        if size >= PART_BYTES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch
