"""The labels that the data gave its instances and its own terms at an earlier time."""

from collections import Counter, defaultdict
from collections.abc import Collection

from kbstore.models import Entry, Statement
from kbstore.queries.records.naming import naming_properties
from kbstore.storage.snapshot import Snapshot
from narrower.rdf.terms import Term
from narrower.schema.glossary import INSTANCE_LABELS, preferred_text


def naming_ids(store: Snapshot) -> dict[int, Term]:
    """The properties that give a label or a title, best first, whether still in use or not."""
    properties = [*dict.fromkeys([*INSTANCE_LABELS, *naming_properties(store)])]
    return {id_: term for term, id_ in store.terms.ids(properties).items()}


def labels_then(store: Snapshot, ids: Collection[int], changeset: int) -> dict[int, str]:
    """The earlier labels of those nodes whose labels changed in or since this changeset.

    Each is the label just after it or, if it took the last one away, that one. It may be empty.
    """
    naming = naming_ids(store)
    columns, about = ("subject", "predicate", "object__text"), {"predicate__among": naming}
    entries = Entry.objects.filter(
        subject__among=ids, changeset__gte=changeset, effect__in=Entry.STATING, **about
    )
    rows = list(entries.values_list("changeset", "effect", *columns))
    changed = {row[2] for row in rows}
    if not changed:
        return {}
    stated = Counter(
        Statement.objects.filter(subject__among=changed, **about).values_list(*columns)
    )
    own = Counter[tuple[int, int, Term]]()
    for id_, effect, subject, predicate, text in rows:
        (own if id_ == changeset else stated)[subject, predicate, text] -= effect

    def preferred(statements: Counter[tuple[int, int, Term]]) -> dict[int, str]:
        texts: dict[int, dict[Term, list[Term]]] = defaultdict(lambda: defaultdict(list))
        for subject, predicate, text in +statements:
            texts[subject][naming[predicate]].append(text)
        order = [*naming.values()]
        return {id_: preferred_text(its, order, store.languages) for id_, its in texts.items()}

    return dict.fromkeys(changed, "") | preferred(own) | preferred(stated)


def last_labels(store: Snapshot, ids: Collection[int]) -> dict[int, str]:
    """The label that each of these nodes lost last, if it has lost any."""
    naming, found = naming_ids(store), {}
    entries = Entry.objects.filter(
        subject__among=ids, predicate__among=naming, effect=Entry.Effect.REMOVED
    )
    rows = entries.order_by("changeset_id").values_list("subject", "predicate", "object__text")
    for subject, predicate, text in rows:
        found[subject] = preferred_text({naming[predicate]: [text]}, [naming[predicate]])
    return found
