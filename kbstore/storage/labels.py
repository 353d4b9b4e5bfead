"""The labels that the data gives its instances, and the likeness keys made from them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import numpy as np

from kbstore.models import Instance, Statement
from kbstore.storage import bulk
from kbstore.storage.prepared import Prepared
from kbstore.storage.reading import Reading
from narrower.possibilities.groups import NONE, Numbers
from narrower.possibilities.profiles import Sort
from narrower.possibilities.state import State
from narrower.ranking.names import likeness
from narrower.rdf.terms import Term
from narrower.schema.glossary import INSTANCE_LABELS, preferred_text

_AT_ONCE = 50_000

_values = Prepared(
    lambda subjects, predicates: Statement.objects.filter(
        subject__among=subjects, predicate__among=predicates
    ).values_list("subject", "predicate", "object__text")
)


def labels_of(store: Reading, ids: Iterable[int]) -> dict[int, str]:
    """For those that have one."""
    predicates = store.label_properties
    return _preferred(_values(ids, predicates), predicates)


def refresh_likeness(store: Reading, ids: Numbers) -> None:
    """For instances that are new, or whose labels may have changed."""
    for start in range(0, len(ids), _AT_ONCE):
        instances = Instance.objects.filter(term__among=ids[start : start + _AT_ONCE])
        rows = list(instances.values_list("term", "profile", "term__text"))
        profiles = store.profiles.get(profile for _, profile, _ in rows)
        names = {id_: text for id_, p, text in rows if profiles[p].basis.sort is Sort.RESOURCE}
        labels = labels_of(store, names)
        keys = np.array([likeness(text, labels.get(id_, "")) for id_, text in names.items()])
        bulk.update(Instance, {"term_id": np.array(list(names), np.int64)}, "likeness", keys)


def likenesses(state: State) -> Numbers:
    """By term number, for a knowledge base that is not stored yet."""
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
    rows: Iterable[tuple[int, int, Term]], predicates: Mapping[int, Term]
) -> dict[int, str]:
    about: dict[int, dict[Term, list[Term]]] = defaultdict(dict)
    for subject, predicate, text in rows:
        about[subject].setdefault(predicates[predicate], []).append(text)
    labels = ((subject, preferred_text(texts, INSTANCE_LABELS)) for subject, texts in about.items())
    return {subject: label for subject, label in labels if label}
