"""Converts between the model's dataclasses and the messages whose fields have the same names."""

import dataclasses
import typing
from enum import Enum
from functools import cache
from types import NoneType, UnionType
from typing import Any, TypeVar

import numpy as np
from google.protobuf.message import Message

from tieback.model.errors import BadInputError, Problem
from tieback.model.wkb import is_well_formed
from tieback.runtime.wire import PACKED_AS, records, sized_record

T = TypeVar("T")
M = TypeVar("M", bound=Message)


def encode(value: Any, message_type: type[M]) -> M:
    """The message that mirrors a dataclass."""
    message = message_type()
    _fill(message, vars_of(value))
    return message


def pack(message_type: type[M], **values: Any) -> M:
    """A message whose named fields are filled from dataclasses or plain values."""
    message = message_type()
    _fill(message, values)
    return message


def decode(message: Message, kind: type[T]) -> T:
    """The dataclass that mirrors a message. Fields that are not set take its defaults."""
    values: dict[str, Any] = {}
    packed: dict[int, memoryview] | None = None
    for name, hint, has_default in _fields(kind):  # type: ignore[arg-type]
        field: Any = message.DESCRIPTOR.fields_by_name[name]
        if typing.get_origin(hint) is np.ndarray:
            packed = _payloads(message) if packed is None else packed
            column = np.frombuffer(packed.get(field.number, b""), PACKED_AS[field.type])
            values[name] = column.astype(typing.get_args(typing.get_args(hint)[1])[0])
            continue
        value = getattr(message, name)
        is_unset = field.has_presence and not message.HasField(name)
        if has_default and (is_unset or (field.enum_type and value == 0)):
            continue
        if is_unset and NoneType in typing.get_args(hint):
            values[name] = None
        else:
            values[name] = _decoded(value, hint, field)
    return kind(**values)


def vars_of(value: Any) -> dict[str, Any]:
    """A dataclass's fields. Unlike `dataclasses.asdict` it copies nothing."""
    return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}


def _fill(message: Message, values: dict[str, Any]) -> None:
    for name, value in values.items():
        field: Any = message.DESCRIPTOR.fields_by_name[name]
        target = getattr(message, name)
        if value is None:
            continue
        if isinstance(value, np.ndarray):
            column = np.ascontiguousarray(value, PACKED_AS[field.type]).ravel()
            message.MergeFromString(sized_record(field.number, column.view(np.uint8).data))
        elif isinstance(value, dict):
            for key, item in value.items():
                if dataclasses.is_dataclass(item):
                    _fill(target[key], vars_of(item))
                else:
                    target[key] = item
        elif isinstance(value, tuple | list):
            for item in value:
                if field.message_type:
                    _fill(target.add(), vars_of(item))
                else:
                    target.append(_scalar(item, field))
        elif isinstance(value, Message):
            target.CopyFrom(value)
        elif field.message_type:
            target.SetInParent()
            _fill(target, vars_of(value))
        else:
            setattr(message, name, _scalar(value, field))


def _scalar(value: Any, field: Any) -> Any:
    if field.enum_type and isinstance(value, Enum):
        return field.enum_type.values_by_name[_enum_prefix(field) + value.name].number
    return getattr(value, "wkb", value)


def _payloads(message: Message) -> dict[int, memoryview]:
    message.DiscardUnknownFields()  # one may have a known number and the wrong type
    return {r.number: r.payload for r in records(memoryview(message.SerializeToString()))}


def _decoded(value: Any, hint: Any, field: Any) -> Any:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin is UnionType:
        return _decoded(value, arguments[0], field)
    if origin is tuple:
        return tuple(_decoded(item, arguments[0], field) for item in value)
    if origin is dict:
        # Sorted, because a map's order differs from one process to the next.
        return {key: _decoded(value[key], arguments[1], field) for key in sorted(value)}
    if isinstance(value, Message):
        return decode(value, hint)
    if issubclass(hint, Enum):
        if value == 0 or value not in field.enum_type.values_by_number:
            raise _malformed(field, f"is missing or unknown. Give a {field.enum_type.name}.")
        return hint[field.enum_type.values_by_number[value].name.removeprefix(_enum_prefix(field))]
    if isinstance(value, bytes) and hint is not bytes:
        return _shape(value, hint, field)
    return value


def _shape(wkb: bytes, kind: type, field: Any) -> Any:
    import shapely  # here, so that the solver never loads it

    shape = shapely.from_wkb(wkb, on_invalid="ignore") if is_well_formed(wkb) else None
    if not isinstance(shape, kind):
        raise _malformed(field, f"is not the WKB of a {kind.__name__}.")
    return shape


def _malformed(field: Any, cause: str) -> BadInputError:
    name = f"{field.containing_type.name}.{field.name}"
    return BadInputError("The request is malformed:", [Problem(name, f"{name} {cause}")])


def _enum_prefix(field: Any) -> str:
    return str(field.enum_type.values[0].name).removesuffix("UNSPECIFIED")


@cache
def _fields(kind: Any) -> list[tuple[str, Any, bool]]:
    hints, missing = typing.get_type_hints(kind), dataclasses.MISSING
    return [
        (f.name, hints[f.name], f.default is not missing or f.default_factory is not missing)
        for f in dataclasses.fields(kind)
    ]
