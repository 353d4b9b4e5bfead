"""Browsing the current version's classes, properties and concepts."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.urls import reverse
from django.views.decorators.http import require_safe

from curation.forms.ontology import Browsing
from curation.forms.parameters import parameters
from curation.forms.selections import query_of
from curation.pages import Request, needs, page
from curation.views.ontology.trees import unfolded
from kbstore.models import Role
from kbstore.queries import Snapshot, reading
from kbstore.queries.names import Name, Namer
from kbstore.queries.numbers import number_of_schema_term, schema_term_numbered, term_numbered
from kbstore.queries.ontology.retired import retired_in_use
from kbstore.queries.ontology.terms import Concepts, Terms, Tree, retirement_of, successor_of
from kbstore.queries.workbench.questions import key_of_question_about, selection_of
from kbstore.queries.workbench.selections import Selection
from narrower.possibilities.dimensions import CLASSES, PROPERTIES, values_of
from narrower.rdf.terms import Term, is_iri, value_of
from narrower.schema.glossary import GlossaryEntry

_RESULTS = 50
_CHILDREN = 100
_EXAMPLES = 5


def browser(request: Request, store: Snapshot) -> dict[str, Any]:
    """What the template needs for the tree, or for the results of a search."""
    asked, trees = parameters(Browsing, request.GET), _trees(store)
    # The data's own classes do not hide a thesaurus that is the whole ontology.
    is_thesaurus = len(trees["concepts"]) and not store.schema.axioms.subclasses
    of = asked["of"] or ("concepts" if is_thesaurus else "classes")
    terms, namer, named = trees[of], Namer(store), partial(schema_term_numbered, store)
    if asked["under"] is not None and named(asked["under"]) not in terms.vocabulary:
        raise Http404

    def row(term: Term) -> dict[str, Any]:
        return {
            "name": namer.name(term),
            "has_namesake": terms.has_namesake(term),
            "retired_as": terms.retired_as(term),
            "count": terms.certain.get(term, 0)
            if isinstance(terms, Terms)
            else terms.carrying(term),
            "carrying": of == "classes" and terms.carrying(term),
        }

    def children(key: int | None) -> Sequence[Term]:
        return terms.children("" if key is None else named(key))

    has_concepts = bool(trees["concepts"].shown)
    context = {"of": of, "q": asked["q"], "total": len(terms), "has_concepts": has_concepts}
    if asked["q"]:
        paged = Paginator(terms.search(asked["q"]), _RESULTS).get_page(asked["page"])
        found = [row(t) | {"parents": [*map(namer.name, terms.parents(t))]} for t in paged]
        others = {} if found else {key: len(tree.search(asked["q"])) for key, tree in trees.items()}
        return context | {"paged": paged, "found": found, "elsewhere": others}
    number_of = partial(number_of_schema_term, store)
    level = unfolded(
        children, lambda key: row(named(key)), asked["under"], asked["start"], number_of
    )
    return context | {
        "level": level,
        "row_template": "ontology/term_row.html",
        "address": f"{reverse('term-tree', args=[store.kb.name])}?of={of}",
    }


def _trees(store: Snapshot) -> dict[str, Tree]:
    return {
        "classes": Terms(store, CLASSES),
        "properties": Terms(store, PROPERTIES),
        "concepts": Concepts(store),
    }


@needs(Role.VIEWER)
@require_safe
def tree(request: Request) -> HttpResponse:
    with reading(request.kb) as store:
        return page(request, "ontology/tree.html", browser(request, store))


@needs(Role.VIEWER)
@require_safe
def retired(request: Request) -> HttpResponse:
    with reading(request.kb) as store:
        number, name = parameters(Browsing, request.GET)["page"], Namer(store).name
        paged = Paginator(retired_in_use(store), _RESULTS).get_page(number)
        rows = [
            (row, name(row.term), [*map(name, row.successors)], _question_about(store, row.term))
            for row in paged
        ]
    return page(request, "ontology/retired.html", {"paged": paged, "rows": rows})


def _question_about(store: Snapshot, stated: Term) -> str:
    """The query of a question that is put to the instances that have this term, if one is."""
    key = key_of_question_about(store, stated)
    return query_of(store, selection_of(key)) if key else ""


@needs(Role.VIEWER)
@require_safe
def term(request: Request, number: int) -> HttpResponse:
    with reading(request.kb) as store:
        found = term_numbered(store, number)
        if not found or not is_iri(found):
            raise Http404
        namer, entry, retirement = Namer(store), store.glossary[found], retirement_of(store, found)
        # One IRI may be both a class and a property, or a class with broader links.
        roles = [
            _in_role(store, namer, found, terms) | {"of": of}
            for of, terms in _trees(store).items()
            if found in terms or (of != "concepts" and found in terms.vocabulary)
        ]
        context = {
            "term": namer.name(found),
            "iri": value_of(found),
            "entry": entry,
            "other_names": _other_names(entry),
            "roles": roles,
            "replaced_by": [*map(namer.name, retirement.replaced_by)],
            "consider": [*map(namer.name, retirement.consider)],
            **_as_value(store, namer, found),
        }
        if not roles and (successor := successor_of(store, found)):
            context["successor"] = namer.name(successor)
        return page(request, "ontology/term.html", context)


def _other_names(entry: GlossaryEntry) -> list[tuple[str, list[str]]]:
    """A term's other names by language tag, without the hidden ones."""
    if not entry.translations:
        names = [name for name in entry.synonyms if name not in entry.hidden]
        return [("", names)] if names else []
    found = (
        (
            tag,
            [name for name in (wording.label, *wording.synonyms) if name not in ("", entry.label)],
        )
        for tag, wording in entry.translations.items()
    )
    return [(tag, names) for tag, names in found if names]


def _as_value(store: Snapshot, namer: Namer, term: Term) -> dict[str, Any]:
    concepts = Concepts(store)
    uses = [
        {
            "use": use,
            "property": namer.name(use.property),
            "as_option": query_of(store, Selection(term, values_of(use.property))),
            "as_question": query_of(store, Selection("", values_of(use.property), stated=term)),
        }
        for use in concepts.uses(term)
    ]
    examples = concepts.examples(term, _EXAMPLES) if uses else []
    return {"value_uses": uses, "examples": [*namer.by_number(examples).values()]}


def _in_role(store: Snapshot, namer: Namer, term: Term, terms: Tree) -> dict[str, Any]:
    def names(some: Iterable[Term]) -> list[Name]:
        return [*map(namer.name, some)]

    children = terms.children(term)
    role: dict[str, Any] = {
        "noun": "concept",
        "path": names(terms.path_to(term)),
        "parents": names(terms.parents(term)),
        "children": names(children[:_CHILDREN]),
        "more_children": max(0, len(children) - _CHILDREN),
        "equivalents": names(terms.equivalents(term)),
        "retired_as": terms.retired_as(term),
    }
    if not isinstance(terms, Terms):
        return role
    role |= {
        "noun": terms.dimension.noun,
        "dimension": terms.dimension,
        "stated": terms.stated.get(term, 0),
        "certain": terms.certain.get(term, 0),
        "questions": terms.questions(term),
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
        "literals_only": not terms.vocabulary.bit(term) & store.schema.taking_resources,
    }
