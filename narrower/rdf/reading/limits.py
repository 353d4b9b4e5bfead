"""How much a file may ask of its reader. Each default is far above real use."""

import os
from dataclasses import dataclass, fields
from typing import Self

from narrower.errors import BadInput

# Small files compress and expand erratically, and can do no harm.
_HARMLESS_BYTES = 32 * 2**20


@dataclass(frozen=True)
class Limits:
    """The largest sizes and depths that the reader accepts.

    Each can be set by a variable: `file_bytes` by NARROWER_MAX_FILE_BYTES, and so on.
    """

    file_bytes: int = 8 * 2**30
    """The size of one file, once unpacked."""
    expansion: int = 200
    """How many times larger a file may become by unpacking, entities or contexts."""
    nesting: int = 1000
    """The depth of XML elements, of JSON values and of triple terms."""
    literal_length: int = 10_000_000
    """The characters in one term."""
    memory_bytes: int = 4 * 2**30
    """The memory of the process that `read_isolated` starts, where the system can cap it."""
    validation_seconds: int = 900
    """How long checking data against shapes may take."""

    @classmethod
    def from_environment(cls) -> Self:
        settings = {}
        for field in fields(cls):
            if text := os.environ.get(_variable(field.name), "").strip():
                if not text.isdecimal() or int(text) == 0:
                    raise BadInput(
                        f"{_variable(field.name)} must be a whole number above 0, not {text!r}."
                    )
                settings[field.name] = int(text)
        return cls(**settings)

    def check_size(self, name: str, size: int, original_size: int) -> None:
        """Refuse a file that has grown to `size` bytes, if that is too large or too sudden."""
        if size > self.file_bytes:
            raise _past("file_bytes", f"{name} is larger than {self.file_bytes:,} bytes")
        if size > max(_HARMLESS_BYTES, original_size * self.expansion):
            raise _past("expansion", f"{name} expands to over {self.expansion:,} times its size")

    def check_nesting(self, place: str, depth: int) -> None:
        if depth > self.nesting:
            raise _past("nesting", f"{place} is nested more than {self.nesting:,} levels deep")

    def check_term(self, name: str, term: str) -> None:
        if len(term) > self.literal_length:
            raise _past(
                "literal_length",
                f"{name} has a value of over {self.literal_length:,} characters ({term[:40]}…)",
            )

    def check_validation_time(self, names: str, seconds: float) -> None:
        if seconds > self.validation_seconds:
            finding = f"Checking the shapes in {names} takes over {self.validation_seconds:,} s"
            raise _past("validation_seconds", finding)

    def out_of_memory(self, name: str) -> BadInput:
        return _past("memory_bytes", f"Reading {name} takes over {self.memory_bytes:,} bytes")


def _variable(limit: str) -> str:
    return f"NARROWER_MAX_{limit.upper()}"


def _past(limit: str, finding: str) -> BadInput:
    return BadInput(f"{finding}, which is the limit. {_variable(limit)} raises it.")
