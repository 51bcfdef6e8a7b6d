"""Converting the dataclasses that a results folder stores to and from JSON."""

from typing import Any, TypeVar

from pydantic import TypeAdapter

_Value = TypeVar("_Value")
_adapters: dict[object, TypeAdapter[Any]] = {}


def json_adapter(kind: type[_Value]) -> TypeAdapter[_Value]:
    """Return pydantic's adapter for a type. It is slow to build, so it is built on first use."""
    if kind not in _adapters:
        _adapters[kind] = TypeAdapter(kind)
    return _adapters[kind]
