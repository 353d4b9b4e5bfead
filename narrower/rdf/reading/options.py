"""What the reader of every syntax is told."""

from collections.abc import Mapping
from dataclasses import dataclass

from narrower.progress import Progress
from narrower.rdf.reading.documents import OpenedFile
from narrower.rdf.reading.limits import Limits
from narrower.rdf.reading.sources import File


@dataclass(frozen=True)
class Options:
    base: str
    contexts: Mapping[str, File]
    limits: Limits
    progress: Progress

    def report(self, document: OpenedFile, size: int) -> None:
        """Tell how far into the document's `size` bytes its reader has come."""
        self.progress(f"Reading {document.name}", min(document.stream.tell() / max(size, 1), 1))
