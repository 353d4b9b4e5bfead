"""What stands beside "fully specific", wherever a page says it."""

from typing import Any

from django import template

from kbstore.models import KnowledgeBase
from kbstore.queries.values import Uncounted, uncounted_in

register = template.Library()


@register.inclusion_tag("parts/uncounted.html", takes_context=True)
def uncounted_notices(context: template.Context) -> dict[str, Any]:
    return {"kb": context["kb"], "may": context["may"], "uncounted": uncounted_in(context["kb"])}


@register.filter
def uncounted(kb: KnowledgeBase) -> Uncounted:
    return uncounted_in(kb)
