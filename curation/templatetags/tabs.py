"""The numbers beside the tabs."""

from django import template

from kbstore.models import KnowledgeBase
from kbstore.queries.workbench import review

register = template.Library()


@register.filter
def to_review(kb: KnowledgeBase) -> int:
    return len(review.waiting_in(kb))
