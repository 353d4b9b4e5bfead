"""The JSON-LD contexts that a file names by address: schema.org's, and those that were supplied."""

import json
from collections.abc import Mapping
from typing import TypeAlias
from urllib.parse import urljoin

from narrower.errors import BadInput
from narrower.rdf.reading import schema_org
from narrower.rdf.reading.decoding import decoded
from narrower.rdf.reading.documents import OpenedFile
from narrower.rdf.reading.sources import File, opened

Json: TypeAlias = "dict[str, Json] | list[Json] | str | float | bool | None"

# Real contexts name a handful of others. Ten that each name the next ten times would name billions.
_MOST_REFERENCES = 1000


class MissingContext(BadInput):
    """A JSON-LD file needs the context at `url`, which must be supplied as a file."""

    def __init__(self, name: str, url: str) -> None:
        super().__init__(name, url)
        self.name = name
        self.url = url

    def __str__(self) -> str:
        return (
            f"{self.name} needs the JSON-LD context {self.url}. Narrower fetches nothing from the "
            "network: download that context and supply it with the file."
        )


class Contexts:
    def __init__(self, document: OpenedFile, supplied: Mapping[str, File]) -> None:
        self._document = document
        self._supplied = supplied
        self._loaded: dict[str, Json] = {}
        self._references = 0

    def inlined(self, context: Json) -> list[Json]:
        """The same context, with no address left in it."""
        self._references = 0
        return self._parts(context, within="")

    def _parts(self, context: Json, within: str) -> list[Json]:
        if isinstance(context, list):
            return [part for item in context for part in self._parts(item, within)]
        if isinstance(context, str):
            url = self._address(context, within)
            return self._parts(self._load(url), url)
        return [self._definitions(context, within) if isinstance(context, dict) else context]

    def _definitions(self, context: dict[str, Json], within: str) -> dict[str, Json]:
        definitions: dict[str, Json] = {}
        if isinstance(imported := context.get("@import"), str):
            for part in self._parts(imported, within):
                definitions |= part if isinstance(part, dict) else {}
        for term, definition in context.items():
            if isinstance(definition, dict) and "@context" in definition:
                scoped = self._parts(definition["@context"], within)
                definitions[term] = {**definition, "@context": scoped}
            elif term != "@import":
                definitions[term] = definition
        return definitions

    def _address(self, reference: str, within: str) -> str:
        self._references += 1
        if self._references > _MOST_REFERENCES:
            raise self._document.fault("its contexts name each other without end")
        try:
            return urljoin(within, reference)
        except ValueError:
            return reference

    def _load(self, url: str) -> Json:
        if url not in self._loaded:
            if url in self._supplied:
                self._loaded[url] = _read_context(self._supplied[url])
            elif schema_org.ADDRESS.fullmatch(url):
                self._loaded[url] = dict(schema_org.CONTEXT)
            else:
                raise MissingContext(self._document.name, url)
        return self._loaded[url]


def _read_context(file: File) -> Json:
    with opened(file) as raw, decoded(raw) as document:
        try:
            content: Json = json.loads(document.text())
        except json.JSONDecodeError as error:
            raise document.fault(f"this context is not JSON: {error.msg}", error.lineno) from error
    if not isinstance(content, dict) or "@context" not in content:
        raise document.fault('this is not a JSON-LD context: it has no "@context"')
    return content["@context"]
