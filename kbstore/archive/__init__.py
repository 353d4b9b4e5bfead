"""A whole knowledge base as one file. `docs/archive.md` describes the format."""

from kbstore.archive.dumping import archive
from kbstore.archive.restoring import Restored, restore

__all__ = ["Restored", "archive", "restore"]
