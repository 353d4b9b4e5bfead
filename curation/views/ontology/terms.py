"""Browsing the current version's classes and properties."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.urls import reverse
from django.views.decorators.http import require_safe

from curation.forms.ontology import Browsing, parameters
from curation.pages import Request, needs, page
from curation.views.ontology.trees import unfolded
from kbstore.models import Role
from kbstore.queries import Snapshot, reading
from kbstore.queries.names import Name, Namer
from kbstore.queries.numbers import (
    number_of_schema_term,
    schema_term_numbered,
    term_numbered,
)
from kbstore.queries.ontology.terms import Terms, successor_of
from narrower.possibilities.dimensions import CLASSES, PROPERTIES, dimensions
from narrower.rdf.terms import Term, is_iri, value_of

_RESULTS = 50


def browser(request: Request, store: Snapshot) -> dict[str, Any]:
    """What the template needs for the tree, or for the results of a search."""
    asked = parameters(Browsing, request.GET)
    of = asked["of"] or "classes"
    terms, namer = Terms(store, CLASSES if of == "classes" else PROPERTIES), Namer(store)
    named = partial(schema_term_numbered, store)
    if asked["under"] is not None and named(asked["under"]) not in terms.hierarchy:
        raise Http404

    def row(term: Term) -> dict[str, Any]:
        return {
            "name": namer.name(term),
            "has_namesake": terms.has_namesake(term),
            "deprecated": terms.is_deprecated(term),
            "count": terms.certain.get(term, 0),
        }

    def children(key: int | None) -> list[int]:
        below = terms.children("" if key is None else named(key))
        return [number_of_schema_term(store, child) for child in below]

    context = {"of": of, "q": asked["q"], "total": len(terms.all)}
    if asked["q"]:
        paged = Paginator(terms.search(asked["q"]), _RESULTS).get_page(asked["page"])
        found = [row(t) | {"parents": [*map(namer.name, terms.parents(t))]} for t in paged]
        return context | {"paged": paged, "found": found}
    return context | {
        "level": unfolded(children, lambda key: row(named(key)), asked["under"], asked["start"]),
        "row_template": "ontology/term_row.html",
        "address": f"{reverse('term-tree', args=[store.kb.name])}?of={of}",
    }


@needs(Role.VIEWER)
@require_safe
def tree(request: Request) -> HttpResponse:
    with reading(request.kb) as store:
        return page(request, "ontology/tree.html", browser(request, store))


@needs(Role.VIEWER)
@require_safe
def term(request: Request, number: int) -> HttpResponse:
    with reading(request.kb) as store:
        found = term_numbered(store, number)
        if not found or not is_iri(found):
            raise Http404
        namer, schema = Namer(store), store.schema
        context: dict[str, Any] = {"term": namer.name(found), "iri": value_of(found)}
        context["entry"] = store.glossary[found]
        # One IRI may be both a class and a property.
        context["roles"] = [
            _in_role(store, namer, found, Terms(store, dimension))
            for dimension in dimensions(schema)
            if found in dimension.vocabulary(schema)
        ]
        if not context["roles"] and (successor := successor_of(store, found)):
            context["successor"] = namer.name(successor)
        return page(request, "ontology/term.html", context)


def _in_role(store: Snapshot, namer: Namer, term: Term, terms: Terms) -> dict[str, Any]:
    def names(some: Iterable[Term]) -> list[Name]:
        return [*map(namer.name, some)]

    retirement = terms.retirement(term)
    role: dict[str, Any] = {
        "dimension": terms.dimension,
        "path": names(terms.path_to(term)),
        "parents": names(terms.parents(term)),
        "children": names(terms.children(term)),
        "equivalents": names(terms.equivalents(term)),
        "stated": terms.stated.get(term, 0),
        "certain": terms.certain.get(term, 0),
        "questions": terms.questions(term),
        "deprecated": terms.is_deprecated(term),
        "replaced_by": names((*retirement.replaced_by, *retirement.alias_of)),
        "consider": names(retirement.consider),
    }
    if terms.dimension == CLASSES:
        classes = store.schema.classes
        return role | {
            "domain_of": names(terms.properties_at(term, domain=True)),
            "range_of": names(terms.properties_at(term, domain=False)),
            "disjoint": names(classes.members(store.schema.disjoint_with(classes.bit(term)))),
        }
    return role | {
        "domains": [*map(names, terms.signature(term, domain=True))],
        "ranges": [*map(names, terms.signature(term, domain=False))],
        "literals_only": not terms.hierarchy.bit(term) & store.schema.taking_resources,
    }
