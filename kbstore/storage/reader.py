"""The languages of the person for whom the store is being read."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Languages = tuple[str, ...]
"""Language tags in lower case, the most wanted first."""

_languages: ContextVar[Languages] = ContextVar("reader_languages", default=())


@contextmanager
def read_in(languages: Languages) -> Iterator[None]:
    """Snapshots that are opened meanwhile give labels in these languages, where there are any."""
    token = _languages.set(languages)
    try:
        yield
    finally:
        _languages.reset(token)


def reader_languages() -> Languages:
    return _languages.get()
