"""A publisher's own properties for retiring terms. It is a setting, and no changeset."""

from django.db import transaction

from kbstore.models import Draft, KnowledgeBase
from narrower.errors import BadInput
from narrower.rdf.terms import Term
from narrower.schema.deprecation import checked_sign


def set_sign(kb: KnowledgeBase, property_: Term, meaning: str | None) -> None:
    """Say what a property means for retiring terms, from the next upgrade on.

    Without a meaning, the property is taken off the list.
    """
    with transaction.atomic():
        row = KnowledgeBase.objects.select_for_update(no_key=True).filter(pk=kb.pk)
        signs = row.values_list("signs", flat=True).get()
        if meaning is not None:
            signs[property_] = checked_sign(property_, meaning).value
        elif not signs.pop(property_, None):
            raise BadInput(f"{property_[:200]} is not among the properties that were added.")
        row.update(signs=signs)
        # A version under review was read without this, so its next preview reviews it again.
        Draft.objects.filter(kb=kb).update(head=0, preview=None)
    kb.signs = signs
