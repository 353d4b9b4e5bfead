"""What stands beside "fully specific", wherever a page says it."""

from typing import Any

from django import template

from kbstore.models import KnowledgeBase
from kbstore.queries import reading
from kbstore.queries.values import Uncounted, uncounted_in, uncounted_of

register = template.Library()


@register.inclusion_tag("parts/uncounted.html", takes_context=True)
def uncounted_notices(context: template.Context) -> dict[str, Any]:
    return {"kb": context["kb"], "may": context["may"], "uncounted": uncounted_in(context["kb"])}


@register.inclusion_tag("parts/uncounted_of_record.html", takes_context=True)
def uncounted_notices_of(context: template.Context, number: int) -> dict[str, Any]:
    """The notices of retired terms, and of properties that are off, for one record."""
    with reading(context["kb"]) as store:
        retired, turned_off = uncounted_of(store, number)
    return {"kb": context["kb"], "retired": retired, "turned_off": turned_off}


@register.filter
def uncounted(kb: KnowledgeBase) -> Uncounted:
    return uncounted_in(kb)
