"""How an instance or a term stood at a given time."""

from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpResponse
from django.views.decorators.http import require_safe

from curation.forms.history import StateParameters
from curation.pages import Request, needs, page
from kbstore.models import Changeset, Role
from kbstore.queries import Snapshot, reading
from kbstore.queries.history import log, past, past_links
from kbstore.queries.numbers import (
    id_of_term,
    term_numbered,
)
from narrower.errors import BadInput
from narrower.rdf.terms import Term

_PAGE = 200


@needs(Role.VIEWER)
@require_safe
def state(request: Request, number: int) -> HttpResponse:
    asked, problem = StateParameters.read(request.GET), None
    with reading(request.kb) as store:
        if not (term := term_numbered(store, number)):
            raise Http404
        try:
            moment = log.changeset_at(store, asked.value("at"))
        except BadInput as refusal:
            moment, problem = log.changeset_at(store, ""), refusal
        if is_term := past.is_term(store, term):
            context, about = _term(store, term, moment), log.Filter(term=term)
        else:
            context = _instance(store, term, moment, asked.value("page"))
            about = log.Filter(instance=term)
        context |= {
            "changeset": moment,
            "number": number,
            "at": asked.value("at"),
            "problem": problem,
            "is_term": is_term,
            "changesets": log.newest(store, about, 5, moment.number + 1),
        }
    return page(request, "history/state.html", context, status=422 if problem else 200)


def _term(store: Snapshot, term: Term, moment: Changeset) -> dict[str, Any]:
    found = past.term_states(store, [term], moment.revision_id)[term]
    relations = found.relations
    names = past.names_around(store, moment, {found.name}.union(*relations.values()))
    return {
        "name": names[found.name],
        "state": found,
        "relations": [(word, [names[t] for t in terms]) for word, terms in relations.items()],
    }


def _instance(store: Snapshot, term: Term, moment: Changeset, page: int | None) -> dict[str, Any]:
    found = past.instance_state(store, term, moment)
    id_ = id_of_term(store, term)
    given = [fact for fact in past_links.propagated(store, id_, moment) if fact not in found.stated]
    facts = [row for row in found.facts if row[0] != "possible"]
    facts += [("propagated", fact) for fact in given]
    facts += [row for row in found.facts if row[0] == "possible" and row[1] not in given]
    facts += [("incoming", link) for link in past_links.incoming(store, id_, moment)]
    paged = Paginator(facts, _PAGE).get_page(page)
    names = past.names_around(store, moment, {term, *(t for _, fact in paged for t in fact)})
    return {
        "name": names[term],
        "state": found,
        "paged": paged,
        "facts": [(word, names[p], names[o]) for word, (p, o) in paged if word != "incoming"],
        "incoming": [(names[s], names[p]) for word, (s, p) in paged if word == "incoming"],
    }
