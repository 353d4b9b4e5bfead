"""The second step: what the new version changes."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.urls import reverse
from django.views.decorators.http import require_safe

from curation.forms.ontology import Browsing
from curation.forms.parameters import parameters
from curation.pages import Request, needs, page
from curation.views.ontology.flow import shows_draft
from curation.views.ontology.trees import unfolded
from kbstore.models import Role
from kbstore.queries.ontology.drafts import UnderReview
from narrower.changes.report import ChangeReport, Item
from narrower.plans.review.outline import TOP, Mark
from narrower.schema.search import Search

_TOUCHING = "your-data"
_GLANCE, _GLANCE_AT_TOUCHING, _PAGE = 5, 20, 50
_TRIPLES, _TRIPLES_PER_PAGE = 12, 200


class Listed(NamedTuple):
    group: str
    position: int
    item: Item

    @property
    def brief(self) -> Item:
        return self.item.cut_to(_TRIPLES)


class ChangeSection(NamedTuple):
    key: str
    title: str
    is_complex: bool
    changes: Sequence[Listed]
    left_out: int = 0
    """How many more the review counted and did not keep. A search cannot find those."""
    is_searched: bool = False

    @property
    def size(self) -> int:
        return len(self.changes) + (0 if self.is_searched else self.left_out)

    @property
    def glance(self) -> Sequence[Listed]:
        return self.changes[: _GLANCE_AT_TOUCHING if self.key == _TOUCHING else _GLANCE]


@needs(Role.ADMIN)
@require_safe
@shows_draft
def changes(request: Request, current: UnderReview) -> HttpResponse:
    asked, report = parameters(Browsing, request.GET), current.review.changes
    sections = list(_sections(report, asked["q"]))
    context = {
        "current": current,
        "headline": current.preview.headline(report.summary) if current.preview else report.summary,
        "problem": report.problem,
        "redefined": current.review.definitions != current.store.kb.definitions,
        "sections": sections,
        "q": asked["q"],
    }
    if asked["show"]:
        chosen = next((section for section in sections if section.key == asked["show"]), None)
        if not chosen:
            raise Http404
        context["chosen"] = chosen
        context["paged"] = Paginator(chosen.changes, _PAGE).get_page(asked["page"])
    context["any"] = any(section.changes for section in sections)
    return page(request, "ontology/changes.html", context, part="changes")


@needs(Role.ADMIN)
@require_safe
@shows_draft
def change(request: Request, current: UnderReview, group: str, position: int) -> HttpResponse:
    """One change with all its triples, of which a namespace move has thousands."""
    items = next((g.items for g in current.review.changes.groups if g.key == group), ())
    if position >= len(items):
        raise Http404
    item = items[position]
    triples = [*(("removed", t) for t in item.deleted), *(("added", t) for t in item.added)]
    number = parameters(Browsing, request.GET)["page"]
    paged = Paginator(triples, _TRIPLES_PER_PAGE).get_page(number)
    context = {"current": current, "item": item, "group": group, "paged": paged}
    return page(request, "ontology/change.html", context)


@needs(Role.ADMIN)
@require_safe
@shows_draft
def hierarchy(request: Request, current: UnderReview) -> HttpResponse:
    asked, review = parameters(Browsing, request.GET), current.review
    of = asked["of"] or "classes"
    drawn = {"classes": review.classes, "properties": review.properties}
    nodes, index = drawn.get(of, review.concepts), review.term_index
    children: dict[int | None, list[int]] = defaultdict(list)
    for position, node in sorted(enumerate(nodes), key=lambda n: index[n[1].term].label.casefold()):
        children[None if node.parent == TOP else node.parent].append(position)

    def row(position: int) -> dict[str, Any]:
        node = nodes[position]
        return {
            "node": node,
            "about": index[node.term],
            "was": node.was and index[node.was],
            "old_parents": [index[term].label for term in node.old_parents],
            "other_parents": [index[term].label for term in node.other_parents],
        }

    marks = Counter(mark for node in nodes for mark in node.marks)
    context = {
        "current": current,
        "of": of,
        "marks": [(mark, marks[mark]) for mark in Mark if marks[mark]],
        "level": unfolded(children.__getitem__, row, asked["under"], asked["start"]),
        "row_template": "ontology/changed_row.html",
        "address": f"{reverse('upgrade-hierarchy', args=[request.kb.name])}?of={of}",
    }
    return page(request, "ontology/hierarchy.html", context, part="level")


def _sections(report: ChangeReport, text: str) -> Iterator[ChangeSection]:
    """Complex changes, then the changes that touch the data, and then all by category."""
    search = Search(text)

    def matches(item: Item) -> bool:
        return search.matches(item.name, item.sentence)

    groups = [
        ChangeSection(
            group.key,
            group.title,
            group.is_complex,
            [Listed(group.key, n, item) for n, item in enumerate(group.items) if matches(item)],
            group.left_out,
            bool(text),
        )
        for group in report.groups
    ]
    simple = [section for section in groups if not section.is_complex]
    # They stay in the order of their categories: a rename matters more than a larger new axiom.
    touching = [each for section in simple for each in section.changes if each.item.statements]
    yield from (section for section in groups if section.is_complex)
    yield ChangeSection(_TOUCHING, "Touching your data", False, touching)
    yield from simple
