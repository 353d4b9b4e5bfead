"""The labels that the data gives its instances, and the likeness keys made from them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from kbstore.db import bulk
from kbstore.db.prepared import Prepared
from kbstore.models import Instance, Statement
from kbstore.models.history import NO_PROFILE
from kbstore.storage.snapshot import Snapshot
from narrower.arrays import NONE, Numbers, distinct
from narrower.possibilities.profiles import Sort
from narrower.possibilities.state import State
from narrower.ranking.names import likeness
from narrower.rdf.terms import Term
from narrower.schema.glossary import INSTANCE_LABELS, preferred_text
from narrower.schema.schema import Schema

_AT_ONCE = 50_000

_values = Prepared(
    lambda subjects, predicates: Statement.objects.filter(
        subject__among=subjects, predicate__among=predicates
    ).values_list("subject", "predicate", "object__text")
)


def labels_of(store: Snapshot, ids: Iterable[int], languages: Sequence[str] = ()) -> dict[int, str]:
    """The labels of those of these instances that have one, by id."""
    predicates = store.label_properties
    return _preferred(_values(ids, predicates), predicates, languages)


def refresh_likeness(store: Snapshot, earlier: Schema, moves: Numbers, changed: Numbers) -> None:
    """Renew the likeness of instances that are new, relabelled, or perhaps of another sort.

    `moves` are rows of an instance and its profile before, and `changed` the quads edited.
    """

    def ids_of(terms: Iterable[Term]) -> Numbers:
        return np.array(list(store.terms.ids(terms).values()), np.int64)

    were, are = earlier.individuals.keys(), store.schema.individuals.keys()
    born = moves[moves[:, 1] == NO_PROFILE, 0]
    relabelled = changed[np.isin(changed[:, 1], ids_of(INSTANCE_LABELS)), 0]
    individuals = np.intersect1d(moves[:, 0], ids_of(are))
    ids = distinct(np.concatenate([born, relabelled, individuals, ids_of(were ^ are)]))
    for start in range(0, len(ids), _AT_ONCE):
        instances = Instance.objects.filter(term__among=ids[start : start + _AT_ONCE])
        rows = list(instances.values_list("term", "profile", "term__text"))
        profiles = store.profiles.get(profile for _, profile, _ in rows)
        names = {id_: text for id_, p, text in rows if profiles[p].basis.sort is Sort.RESOURCE}
        labels = labels_of(store, names)
        keys = dict.fromkeys((id_ for id_, _, _ in rows), 0)
        keys |= {id_: likeness(text, labels.get(id_, "")) for id_, text in names.items()}
        terms, values = (np.array(list(part), np.int64) for part in (keys, keys.values()))
        bulk.update(Instance, {"term_id": terms}, "likeness", values)


def likenesses(state: State) -> Numbers:
    """The likeness of each instance by term number, in a state that is not stored yet."""
    terms, quads, instances = state.data.terms, state.data.quads, state.population.instances
    predicates = {terms.get(predicate, NONE): predicate for predicate in INSTANCE_LABELS}
    nodes = np.flatnonzero(instances.where(p.basis.sort is Sort.RESOURCE for p in instances.values))
    quads = quads[np.isin(quads[:, 1], list(predicates))]
    keys = np.zeros(len(terms), np.int64)
    for start in range(0, len(nodes), _AT_ONCE):
        block = nodes[start : start + _AT_ONCE]
        first, last = np.searchsorted(quads[:, 0], (block[0], block[-1] + 1))
        rows = ((s, p, terms.texts[o]) for s, p, o, _ in quads[first:last].tolist())
        labels = _preferred(rows, predicates)
        keys[block] = [likeness(terms.texts[n], labels.get(n, "")) for n in block.tolist()]
    return keys


def _preferred(
    rows: Iterable[tuple[int, int, Term]],
    predicates: Mapping[int, Term],
    languages: Sequence[str] = (),
) -> dict[int, str]:
    about: dict[int, dict[Term, list[Term]]] = defaultdict(dict)
    for subject, predicate, text in rows:
        about[subject].setdefault(predicates[predicate], []).append(text)
    labels = (
        (subject, preferred_text(texts, INSTANCE_LABELS, languages))
        for subject, texts in about.items()
    )
    return {subject: label for subject, label in labels if label}
