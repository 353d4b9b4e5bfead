"""Signs that a file is not what it was given as, such as data that was given as the ontology.

Each sign is a sentence for the person who chose the files. None is proof, so they only lead to a
question or a warning.
"""

from collections.abc import Iterable

from narrower.checks.term_uses import vocabulary_uses
from narrower.rdf.dataset import Dataset
from narrower.rdf.terms import Term, is_iri, local_name, value_of
from narrower.rdf.vocabulary import is_built_in
from narrower.schema.ontology import Ontology, Usage, declares, same_ontology
from narrower.text import counted

SWAPPED = (
    "The ontology and the data seem to be swapped: the data's files define the classes and "
    "properties that the ontology's files use."
)

# Data may define a few classes of its own, however small it is.
_FEWEST_TERMS_OF_AN_ONTOLOGY = 10


def about_creation(ontology: Ontology, data: Dataset) -> list[str]:
    """Signs that these are not an ontology and the data that follows it."""
    defined, used = _vocabulary(ontology), _used(data)
    declared = _declared(data)
    if len(declared) > len(defined) and len(declared & _used(ontology.dataset)) > len(
        defined & used
    ):
        return [SWAPPED]
    if not defined:
        return ["The ontology's files define no class and no property. They may be data."]
    if found := about_data(ontology, data):
        return found
    # Terms that differ only in their namespace can be mapped, which the import report offers.
    namesakes = {*map(local_name, used)} & {*map(local_name, defined)}
    if used.isdisjoint(defined) and len(namesakes) < len(used) / 4:
        return [
            "The data uses none of the ontology's classes and properties, so nothing can be "
            "suggested for it. It may follow another ontology."
        ]
    return []


def about_data(ontology: Ontology, data: Dataset) -> list[str]:
    """Signs that what was given as data is an ontology."""
    declared = _declared(data)
    if not declared:
        return []
    subjects = _subjects(data)
    if subjects <= _subjects(ontology.dataset):
        return ["The data seems to be the ontology itself: it describes nothing else."]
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
    defined = _declared(supplied.dataset)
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
    return _own(t for s, p, o, _ in ontology.dataset if declares(p, o) for t in (s, o))


def _declared(data: Dataset) -> set[Term]:
    return _own(s for s, p, o in Usage.of(data).extension if declares(p, o))


def _used(data: Dataset) -> set[Term]:
    return _own(vocabulary_uses(data))


def _subjects(data: Dataset) -> set[Term]:
    return _own(data.terms.texts[number] for number in set(data.quads[:, 0].tolist()))


def _own(terms: Iterable[Term]) -> set[Term]:
    return {term for term in terms if is_iri(term) and not is_built_in(term)}


def _without_scheme(term: Term) -> str:
    return value_of(term).partition(":")[2]
