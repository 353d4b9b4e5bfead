"""Values that one process computes and another shows, and so must pass through JSON."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from enum import Enum
from typing import Any, Self, get_args, get_origin, get_type_hints


@dataclass(frozen=True)
class Serializable:
    """A dataclass of strings, numbers, enums, plain values, `tuple[T, ...]` and mappings."""

    def to_json(self) -> dict[str, Any]:
        return {field.name: _stored(getattr(self, field.name)) for field in fields(self)}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        hints = _HINTS.get(cls) or _HINTS.setdefault(cls, get_type_hints(cls))
        return cls(**{name: _restored(hints[name], value) for name, value in stored.items()})


_HINTS: dict[type, dict[str, Any]] = {}


def _stored(value: Any) -> Any:
    if isinstance(value, Serializable):
        return value.to_json()
    if isinstance(value, tuple):
        return [_stored(item) for item in value]
    if isinstance(value, Mapping):
        return {_stored(key): _stored(item) for key, item in value.items()}
    return value.value if isinstance(value, Enum) else value


def _restored(hint: Any, stored: Any) -> Any:
    origin, parts = get_origin(hint), get_args(hint)
    if origin is tuple:
        return tuple(_restored(parts[0], item) for item in stored)
    if origin is Mapping:
        return {_restored(parts[0], k): _restored(parts[1], item) for k, item in stored.items()}
    return hint.from_json(stored) if issubclass(hint, Serializable) else hint(stored)
