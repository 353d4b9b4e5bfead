"""Signs that a file is not what it was given as, such as data that was given as the ontology.

Each sign is a sentence for the person who chose the files. None is proof, so they only lead to a
question or a warning.
"""

import numpy as np

from narrower.arrays import distinct
from narrower.checks.term_uses import vocabulary_uses
from narrower.rdf.dataset import OBJECT, PREDICATE, Dataset
from narrower.rdf.terms import Term, local_name, other_scheme, value_of
from narrower.schema.concepts import is_structural
from narrower.schema.modules import Module, own_terms
from narrower.schema.ontology import Ontology, Usage, declares, same_ontology
from narrower.text import counted

SWAPPED = (
    "The ontology and the data seem to be swapped: the data's files define the terms "
    "that the ontology's files use."
)

# Data may define a few classes of its own, however small it is.
_FEWEST_TERMS_OF_AN_ONTOLOGY = 10


def about_creation(ontology: Ontology, data: Dataset) -> list[str]:
    """Signs that these are not an ontology and the data that follows it."""
    defined, used = _vocabulary(ontology), _used(data)
    declared, concepts = _declared(data), _concepts(ontology.dataset)
    shared = len(defined & used) + len(_values(data, defined | concepts))
    theirs = declared | _concepts(data)
    if len(theirs) > len(defined | concepts):
        backwards = declared & _used(ontology.dataset) | _values(ontology.dataset, theirs)
        if len(backwards) > shared:
            return [SWAPPED]
    if not defined and not concepts:
        return ["The ontology's files define no class, property or concept. They may be data."]
    if found := about_data(ontology, data):
        return found
    # Terms that differ only in their namespace can be mapped, which the import report offers.
    namesakes = {*map(local_name, used)} & {*map(local_name, defined)}
    if (
        not shared
        and not _values(data, {*map(other_scheme, concepts)})
        and len(namesakes) < len(used) / 4
    ):
        terms = "classes, properties and concepts" if concepts else "classes and properties"
        return [
            f"The data uses none of the ontology's {terms if defined else 'concepts'}, so nothing "
            "can be suggested for it. It may follow another ontology."
        ]
    return []


def about_data(ontology: Ontology, data: Dataset) -> list[str]:
    """Signs that what was given as data is an ontology."""
    declared, concepts = _declared(data), _concepts(data)
    if not declared and not concepts:
        return []
    subjects = _subjects(data)
    if subjects <= _subjects(ontology.dataset):
        return ["The data seems to be the ontology itself: it describes nothing else."]
    # Data may bring concepts of its own, but hardly most of the ontology's again.
    known = _concepts(ontology.dataset) if concepts else set()
    if len(concepts) >= len(subjects) / 2 and len(concepts & known) > len(known) / 2:
        return [
            "The data seems to be a version of the ontology's thesaurus: it defines "
            f"{len(concepts & known):,} of its {counted(len(known), 'concept')}."
        ]
    if len(declared) >= max(_FEWEST_TERMS_OF_AN_ONTOLOGY, len(subjects) / 2):
        return [
            f"The data seems to be an ontology: {len(declared):,} of the "
            f"{counted(len(subjects), 'thing')} that it describes are classes or properties."
        ]
    return []


def about_import(name: Term, supplied: Ontology, importing: Ontology) -> list[str]:
    """Signs that the supplied files are not the import of this name."""
    if any(same_ontology(name, own) for own in supplied.names):
        return []
    defined = _declared(supplied.dataset) | _concepts(supplied.dataset)
    home = _without_scheme(name).rstrip("/#")
    if any(_without_scheme(term).startswith((f"{home}/", f"{home}#")) for term in defined):
        return []
    if supplied.names:
        own = ", ".join(sorted(map(value_of, supplied.names)))
        reason = f"they call themselves {own}, and define no term under the import's address"
    elif defined.isdisjoint(importing.dataset.terms.keys() - _subjects(importing.dataset)):
        reason = "they define no term that the ontology refers to and lacks"
    else:
        return []
    return [f"The files do not seem to be the import {value_of(name)}: {reason}."]


def _vocabulary(ontology: Ontology) -> set[Term]:
    """The terms at either end of a statement that defines a class or a property."""
    return own_terms(t for s, p, o, _ in ontology.dataset if declares(p, o) for t in (s, o))


def _declared(data: Dataset) -> set[Term]:
    return own_terms(s for s, p, o in Usage.of(data).extension if declares(p, o))


def _concepts(data: Dataset) -> set[Term]:
    return Module("", data).concepts


def _values(data: Dataset, concepts: set[Term]) -> set[Term]:
    """Those of the concepts that the data has as the object of a property that may classify."""
    texts = data.terms.texts
    rows = data.match(objects=data.numbers(concepts))
    predicates = [p for p in distinct(rows[:, PREDICATE]).tolist() if not is_structural(texts[p])]
    return {
        texts[o] for o in distinct(rows[np.isin(rows[:, PREDICATE], predicates), OBJECT]).tolist()
    }


def _used(data: Dataset) -> set[Term]:
    return own_terms(vocabulary_uses(data))


def _subjects(data: Dataset) -> set[Term]:
    return own_terms(data.terms.texts[number] for number in set(data.quads[:, 0].tolist()))


def _without_scheme(term: Term) -> str:
    return value_of(term).partition(":")[2]
