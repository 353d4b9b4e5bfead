"""One instance's conditional possibilities, each under the class that it waits for."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from kbstore.confirmation import fingerprint
from kbstore.models import Link
from kbstore.queries.names import Namer
from kbstore.queries.workbench.offers import Condition, Offer
from kbstore.queries.workbench.option_lists import key_of
from kbstore.storage.derived.ballots import ballots_of, open_votes
from kbstore.storage.ids import id_of
from kbstore.storage.snapshot import Snapshot, profiles_of
from narrower.decisions import voting
from narrower.possibilities.claims import Topic
from narrower.possibilities.conditions import awaited
from narrower.possibilities.dimensions import PROPERTIES
from narrower.rdf.terms import Triple

MOST_LINKS = 40
"""Of those from the instance, and of those to it."""
MOST_UNDER_A_CLASS = 5
MOST_APART = 10


class Apart(NamedTuple):
    """The conditional offers that wait for no class in view, such as one of the other end."""

    offers: list[Offer]
    has_more: bool


def placed(
    store: Snapshot, number: int, in_view: Iterable[Offer], *, voter: str, ruling: bool
) -> Apart:
    """Put each under the first of the offers in view that it waits for, and return the others."""
    if not store.kb.counts.get("conditional"):
        return Apart([], False)
    triples, is_cut = _triples(store, id_of(store.kb, number), ruling)
    classes, apart = list(in_view), []
    for offer, needed in _offers(store, number, triples, voter, ruling):
        under = next((each for each in classes if each.triple in needed), None)
        if under is None:
            apart.append(offer)
        elif len(under.waiting) < MOST_UNDER_A_CLASS:
            under.waiting.append(offer)
        else:
            under.has_more_waiting = True
    return Apart(apart[:MOST_APART], is_cut or len(apart) > MOST_APART)


def _triples(store: Snapshot, id_: int, ruling: bool) -> tuple[list[Triple], bool]:
    """An instance's conditional triples, and whether there are more than were read.

    They are those of its own links, and of links to it that wait for one of its classes.
    """
    schema, table = store.schema, store.link_profiles
    properties, waiting = schema.properties, table.load(table.rows.exclude(conditional=""))
    wanted = {"subject": properties.live}
    for _, profile in [] if ruling else profiles_of([id_]):
        wanted["object"] = properties.live & awaited(schema.ranges, schema, store.profiles[profile])
    rows, is_cut = [], False
    for end, terms in wanted.items():
        ids = [each for each in waiting if table[each].conditional & terms]
        links = Link.objects.filter(profile__among=ids, **{end: id_}).order_by("subject", "object")
        found = list(links.values_list("subject", "object", "profile")[: MOST_LINKS + 1])
        is_cut |= len(found) > MOST_LINKS
        rows += [(s, o, table[link].conditional & terms) for s, o, link in found[:MOST_LINKS]]
    texts = store.terms.texts(node for row in rows for node in row[:2])
    triples = ((texts[s], p, texts[o]) for s, o, terms in rows for p in properties.members(terms))
    return list(dict.fromkeys(triples)), is_cut


def _offers(
    store: Snapshot, number: int, triples: Sequence[Triple], voter: str, ruling: bool
) -> Iterator[tuple[Offer, list[Triple]]]:
    """Yield an offer for each triple, with its conditions.

    What a rule propagates has none, and is left out.
    """
    if not triples:
        return
    schema, batch, id_ = store.schema, store.batch(triples), id_of(store.kb, number)
    instance = store.terms.texts([id_])[id_]
    needs = {triple: needed for triple in triples if (needed := batch.conditions(triple))}
    namer = Namer(store).load(
        term for triple, needed in needs.items() for each in (triple, *needed) for term in each
    )
    votes = open_votes(store).filter(subject__among={batch.ids[s] for s, _, _ in needs})
    ballots = voting.by_topic(schema, ballots_of(store, votes).values())
    for triple, needed in needs.items():
        subject, property_, object_ = triple
        is_incoming = subject != instance
        offer = Offer(namer.name(property_), key_of(store, triple, is_incoming=is_incoming), triple)
        offer.end, offer.is_incoming = namer.name(subject if is_incoming else object_), is_incoming
        offer.conditions = [
            Condition(
                None if each[0] == instance else namer.name(each[0]),
                namer.name(each[2]),
                fingerprint(each),
            )
            for each in needed
        ]
        on_link = ballots.get(Topic(PROPERTIES, (subject, object_)), [])
        own = [ballot for ballot in on_link if ballot.voter == voter]
        offer.answered = bool(voting.answered(schema, own) & schema.properties.bit(property_))
        if offer.answered or ruling:
            offer.votes = [ballot for ballot in on_link if ballot.triple == triple]
        yield offer, needed
