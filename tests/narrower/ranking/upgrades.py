"""A knowledge base after an upgrade, for asking what is suggested."""

from narrower import KnowledgeBase
from narrower.ranking import Confidence
from narrower.rdf.terms import local_name
from tests.turtle import dataset, term

TRUSTED = (Confidence.LIKELY, Confidence.SURE)


def upgraded(old, added, data):
    kb = KnowledgeBase(dataset(old), dataset(data))
    kb.upgrade(dataset(old + added))
    return kb


def opened(ontology, data):
    """Terms that the data already uses are possible too."""
    return KnowledgeBase(dataset(ontology), dataset(data), assume="open")


def kinds(parent, *children, relation="rdfs:subClassOf"):
    return "".join(f":{child} {relation} :{parent} . " for child in children)


def suggested(kb, name):
    """By the terms' names, best first."""
    return {local_name(s.object): s for s in kb.suggestions(instance=term(name))}
