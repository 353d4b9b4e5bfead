"""The history's answers as plain values, for the API and the command line."""

from typing import Any

from kbstore.models import Changeset
from kbstore.queries.history import past, past_links
from kbstore.queries.history.affected import AffectedInstance, AffectedTerm
from kbstore.queries.numbers import id_of_term
from kbstore.storage.snapshot import Snapshot
from narrower.rdf.terms import Term


def state(store: Snapshot, term: Term, moment: Changeset) -> dict[str, Any]:
    """How something stood at a moment, under the key `instance` or `term`, whichever it is."""
    found: dict[str, Any] = {"changeset": moment.number, "instance": None, "term": None}
    if past.is_term(store, term):
        stood = past.term_states(store, [term], moment.revision_id)[term]
        return found | {"term": stood._asdict()}
    id_, state_ = id_of_term(store, term), past.instance_state(store, term, moment)
    others = {
        "propagated": [
            f for f in past_links.propagated(store, id_, moment) if f not in state_.stated
        ],
        "incoming": past_links.incoming(store, id_, moment),
    }
    return found | {"instance": state_._asdict() | others}


def affected(what: AffectedInstance | AffectedTerm) -> dict[str, Any]:
    return {"name": what.term, "before": what.before._asdict(), "after": what.after._asdict()}
