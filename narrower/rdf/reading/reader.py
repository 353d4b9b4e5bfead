"""The reader that the library, the commands and uploads all use."""

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

from narrower.errors import BadInput
from narrower.progress import Progress, part_of, silent
from narrower.rdf.dataset import Dataset
from narrower.rdf.reading.decoding import decoded
from narrower.rdf.reading.documents import OpenedFile, OtherKindOfFile
from narrower.rdf.reading.inspection import DEFAULT_BASE, findings
from narrower.rdf.reading.jsonld import read_jsonld
from narrower.rdf.reading.limits import Limits
from narrower.rdf.reading.merging import detached, merge
from narrower.rdf.reading.obo import read_obo
from narrower.rdf.reading.options import Options
from narrower.rdf.reading.owl_syntaxes import read_owl
from narrower.rdf.reading.rdfxml import read_rdfxml
from narrower.rdf.reading.sniffing import Syntax, syntax_of
from narrower.rdf.reading.sources import File, NamedFile, Source, opened
from narrower.rdf.reading.trix import read_trix
from narrower.rdf.reading.turtle import read_turtle_family
from narrower.rdf.reading.unpacking import Unpacker
from narrower.rdf.terms import iri
from narrower.rdf.validity import is_valid

_READERS: Mapping[Syntax, Callable[[OpenedFile, Options], Dataset]] = {
    Syntax.TURTLE_FAMILY: read_turtle_family,
    Syntax.RDF_XML: read_rdfxml,
    Syntax.TRIX: read_trix,
    Syntax.JSON_LD: read_jsonld,
    Syntax.OBO: read_obo,
    Syntax.OWL_XML: partial(read_owl, "owx"),
    Syntax.FUNCTIONAL: partial(read_owl, "ofn"),
    Syntax.MANCHESTER: partial(read_owl, "omn"),
}
_RDF_SUFFIX = re.compile(
    r"\.(?:jsonld|n[3qt]|obo|ofn|omn|ow[lx]|rdfs?|tri[gx]|ttl|(?P<general>json|xml))"
    r"(?:\.(?:bz2|gz|xz))?$",
    re.I,
)


def read(
    *sources: Source,
    base: str | None = None,
    contexts: Mapping[str, File] | None = None,
    limits: Limits | None = None,
    progress: Progress = silent,
) -> Dataset:
    """Read files, rdflib graphs or datasets into one dataset.

    The same sources always give the same dataset.

    `base` is what relative IRIs resolve against, and `contexts` gives a file for the address of
    each JSON-LD context. Raises BadInput with the file, the line and the cause.
    """
    return merge(chain.from_iterable(_parts_of_each(sources, base, contexts, limits, progress)))


def read_each(
    *sources: Source,
    base: str | None = None,
    contexts: Mapping[str, File] | None = None,
    limits: Limits | None = None,
    progress: Progress = silent,
) -> list[Dataset]:
    """As `read`, with a dataset for each source."""
    return list(map(merge, _parts_of_each(sources, base, contexts, limits, progress)))


def _parts_of_each(
    sources: Sequence[Source],
    base: str | None,
    contexts: Mapping[str, File] | None,
    limits: Limits | None,
    progress: Progress,
) -> Iterator[Iterator[Dataset]]:
    if base and not is_valid(iri(base)):
        raise BadInput(f"The base must be a whole IRI, such as https://example.org/, not {base}.")
    limits = limits or Limits.from_environment()
    for index, source in enumerate(sources):
        share = part_of(progress, index / len(sources), (index + 1) / len(sources))
        yield _parts(source, Options(base or DEFAULT_BASE, contexts or {}, limits, share))


def _parts(source: Source, options: Options) -> Iterator[Dataset]:
    if isinstance(source, Dataset):
        yield detached(source)
    elif isinstance(source, str | os.PathLike | NamedFile):
        with opened(source) as packed:
            yield from _read_file(packed, options)
    else:
        # rdflib takes longer to import than most files take to read.
        from narrower.rdf.rdflib_graphs import from_rdflib

        yield from_rdflib(source)


def _read_file(packed: OpenedFile, options: Options) -> Iterator[Dataset]:
    """A dataset for each RDF file in an archive, or just the one for any other file."""
    left_out = []
    has_rdf = False
    for document in Unpacker(packed, options.limits).documents():
        member = document.name.removeprefix(f"{packed.name}/")
        try:
            yield _read_document(document, options)
            has_rdf = True
        except BadInput as error:
            if document.name == packed.name or _was_meant_as_rdf(member, error):
                raise
            left_out.append(member)
    names = ", ".join(left_out[:5]) + ", …" * (len(left_out) > 5)
    if not has_rdf:
        raise packed.fault(f"this archive holds no RDF file{f', only {names}' if names else ''}")
    if left_out:
        warning = f"{packed.name}: files that are not RDF were left out: {names}."
        yield replace(Dataset.of([]), warnings=(warning,))


def _was_meant_as_rdf(member: str, error: BadInput) -> bool:
    """Whether a member of an archive that could not be read was meant to be RDF.

    A README is no reason to refuse the archive, but a broken RDF file is.
    """
    if suffix := _RDF_SUFFIX.search(member):
        return not (isinstance(error, OtherKindOfFile) and suffix["general"])
    return False


def _read_document(raw: OpenedFile, options: Options) -> Dataset:
    with decoded(raw) as document:
        dataset = _READERS[syntax_of(document)](document, options)
    options.limits.check_term(document.name, max(dataset.terms.texts, key=len))
    warnings = (*document.warnings, *dataset.warnings, *findings(document.name, dataset))
    return replace(dataset, warnings=warnings)
