"""Terms to choose from, for a few words that someone has typed."""

from collections.abc import Iterable
from contextlib import suppress

from kbstore.queries.instances.descriptions import profile_of
from kbstore.queries.instances.search import search
from kbstore.queries.names import Name, Namer
from kbstore.storage.snapshot import Snapshot
from narrower.errors import BadInput
from narrower.rdf.names import parse_term
from narrower.rdf.terms import Term, is_literal
from narrower.rdf.vocabulary import RDF, RDFS
from narrower.schema.search import Search

_OFFERED = 8
_RANKED = 500


def predicates(store: Snapshot, text: str, number: int) -> list[Name]:
    """The properties that the words find. Those that fit the numbered instance come first."""
    schema, properties = store.schema, store.schema.properties
    profile = profile_of(store, number)
    fitting = profile.basis.fits_as_subject(schema) if profile else 0
    usable = properties.everything & ~properties.deprecated
    tiers = (
        [RDF.type, RDFS.label],
        properties.members(usable & fitting),
        [*properties.members(usable & ~fitting), RDFS.comment],
    )
    return _matching(store, text, tiers)


def properties(store: Snapshot, text: str) -> list[Name]:
    vocabulary = store.schema.properties
    return _matching(store, text, [vocabulary.members(vocabulary.candidates)])


def classes(store: Snapshot, text: str) -> list[Name]:
    vocabulary = store.schema.classes
    return _matching(store, text, [store.search_terms(vocabulary, text, vocabulary.live)[:_RANKED]])


def term_called(store: Snapshot, text: str, *, is_class: bool) -> Term:
    """The class or property with this IRI or prefixed name, or the only one with this label."""
    noun, text = "class" if is_class else "property", text.strip()
    if not text:
        raise BadInput(f"Type the label or the IRI of a {noun}.")
    found = classes(store, text) if is_class else properties(store, text)
    named = [name for name in found if name.label.casefold() == text.casefold()]
    if len(named) > 1:
        names = ", ".join(name.short for name in named)
        raise BadInput(f"Several terms are called “{text}”: {names}. Type one of these names.")
    if not named and ":" not in text:
        close = f" Perhaps {found[0].label} is meant." if found else ""
        raise BadInput(f"No {noun} is called “{text}”.{close}")
    return named[0].term if named else parse_term(text, store.kb.prefixes)


def instances(store: Snapshot, text: str) -> list[Name]:
    """The instances and concepts that the text finds. Many statements point to concepts."""
    if not text.strip():
        return []
    schema, found = store.schema, [row.name for row in search(store, text, None, 0, _OFFERED).rows]
    if live := schema.thesaurus & schema.concepts.live:
        concepts = store.search_terms(schema.concepts, text, live)
        offered = concepts[: max(_OFFERED // 2, _OFFERED - len(found))]
        found = [*map(Namer(store).name, offered), *(n for n in found if n.term not in offered)]
    return _with_typed(store, text, found[:_OFFERED])


def _matching(store: Snapshot, text: str, tiers: Iterable[Iterable[Term]]) -> list[Name]:
    glossary, wanted = store.glossary, Search(text)
    ranked = []
    for tier, terms in enumerate(tiers):
        for term in terms:
            label = "is a" if term == RDF.type else glossary.label(term).casefold()
            if wanted.finds(term, glossary, label):
                exact = wanted.equals(label, glossary.code(term))
                ranked.append((not exact, tier, not wanted.begins(label), label, term))
    best = list(dict.fromkeys(row[-1] for row in sorted(ranked)))[:_OFFERED]
    return _with_typed(store, text, [*map(Namer(store).load(best).name, best)])


def _with_typed(store: Snapshot, text: str, found: list[Name]) -> list[Name]:
    """The names found, after the IRI or prefixed name that was typed, even if that is new."""
    with suppress(BadInput):
        if ":" in text and not is_literal(term := parse_term(text, store.kb.prefixes)):
            return [Namer(store).name(term), *(name for name in found if name.term != term)]
    return found
