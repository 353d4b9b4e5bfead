"""The numbers beside the tabs."""

from django import template

from curation.templatetags.narrower import rough
from kbstore.models import KnowledgeBase
from kbstore.queries import reading
from kbstore.queries.misfits import groups_waiting
from kbstore.queries.workbench import review
from kbstore.queries.workbench.questions import totals
from narrower.text import counted

register = template.Library()


@register.filter
def worth_doing(kb: KnowledgeBase) -> str:
    """The likely suggestions or, when there are none, the questions, or else the long shots."""
    if not kb.counts["possible"]["refinement"]:
        return "0"
    with reading(kb) as store:
        found = totals(store)
    if found.likely:
        return f"{rough(found.likely)} likely"
    if found.questions:
        return counted(found.questions, "question")
    return counted(found.long_shots, "long shot")


@register.filter
def to_review(kb: KnowledgeBase) -> int:
    return len(review.waiting_in(kb)) + groups_waiting(kb)


@register.filter
def has_misfits(kb: KnowledgeBase) -> bool:
    """Curators come to Review only for the statements that no longer fit."""
    return bool(groups_waiting(kb))
