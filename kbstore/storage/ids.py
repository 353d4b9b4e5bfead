"""Converting between the number of a term or a changeset and its id.

A number counts from 0 in each knowledge base, and is what addresses, forms and archives hold. An
id is unique in the whole store, and is what the tables hold. No integer can be both, so these
functions notice when they are given the one in place of the other.
"""

from kbstore.models.knowledge_bases import IDS_PER_KNOWLEDGE_BASE, KnowledgeBase


def is_number(value: int) -> bool:
    return 0 <= value < IDS_PER_KNOWLEDGE_BASE


def id_of(kb: KnowledgeBase, number: int) -> int:
    if not is_number(number):
        raise ValueError(f"{number} is not a number within a knowledge base.")
    return kb.base + number


def number_of(kb: KnowledgeBase, id_: int) -> int:
    if not is_number(number := id_ - kb.base):
        raise ValueError(f"{id_} is not an id of {kb.name}.")
    return number
