"""Random terms, datasets and damage, and an independent way to compare datasets."""

from collections.abc import Iterable

import pyoxigraph as ox
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

from narrower.rdf.terms import DEFAULT_GRAPH, Quad, iri, literal
from narrower.rdf.vocabulary import RDF, XSD
from narrower.rdf.writing import write


def seeded(examples: int) -> settings:
    return settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


_AWKWARD = " \t\n\r\\\"'<>&#%{}|^`[]:/.,;=@_-u0aé😀\x00\x7f\x85\u2028"
texts = st.text(st.sampled_from(_AWKWARD), max_size=8)
iris = st.builds(
    lambda start, rest: iri(start + rest), st.sampled_from(["http://e.org/", "urn:x:"]), texts
)
blanks = st.sampled_from(["_:a", "_:b.c", "_:1", "_:_1", "_:é"])
literals = st.one_of(
    st.builds(literal, texts),
    st.builds(literal, texts, language=st.sampled_from(["en", "pt-BR"])),
    st.builds(literal, texts, datatype=iris | st.sampled_from([XSD.integer, RDF.XMLLiteral])),
)
terms = iris | blanks | literals
quads = st.tuples(
    iris | blanks,
    iris | st.sampled_from([RDF.type, "<http://e.org/p>", "<http://e.org/2é>"]),
    terms,
    st.sampled_from([DEFAULT_GRAPH, "<http://e.org/a graph>", "_:a"]),
)


@st.composite
def damaged(draw: st.DrawFn, content: bytes) -> bytes:
    """The content with a few stretches cut out, doubled or overwritten."""
    noise = st.binary(max_size=3) | texts.map(str.encode)
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(content)))
        end = draw(st.sampled_from([start, start + 1, start + 9, len(content)]))
        content = content[:start] + draw(noise | st.just(content[start:end] * 2)) + content[end:]
    return content


def parsed(statements: Iterable[Quad]) -> Iterable[ox.Quad]:
    return ox.parse(b"".join(write(statements, "nq")), ox.RdfFormat.N_QUADS, lenient=True)


def canonical(statements: Iterable[ox.Quad]) -> set[ox.Quad]:
    """Equal for datasets that differ only in the labels of their blank nodes."""
    dataset = ox.Dataset(statements)
    dataset.canonicalize(ox.CanonicalizationAlgorithm.UNSTABLE)
    return set(dataset)
