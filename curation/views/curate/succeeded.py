"""Review's offer to remove the statements whose retired term has an accepted successor."""

from typing import Any

from curation.forms.selections import number_in
from curation.pages import Request
from curation.views.curate.outcomes import DecisionNotice
from kbstore.caller import Caller
from kbstore.jobs import deciding, sizes
from kbstore.queries import Snapshot
from kbstore.queries.names import Namer
from kbstore.queries.workbench.succeeded import succeeded
from kbstore.services.curating.succeeded import remove_succeeded
from narrower.arrays import distinct

_INSTANCES_SHOWN = 20


def offer(store: Snapshot) -> dict[str, Any] | None:
    found = succeeded(store)
    if not len(found.quads):
        return None
    subjects, instances = distinct(found.quads[:, 0]).tolist(), []
    shown = {id_: found.of_subject(id_) for id_ in subjects[:_INSTANCES_SHOWN]}
    names = Namer(store).by_id(
        {int(id_) for own in shown.values() for id_ in (*own.quads[:, :3].flat, *own.successors)}
    )
    for id_, own in shown.items():
        rows = zip(own.quads.tolist(), own.successors.tolist(), strict=True)
        statements = [(names[p], names[o], names[successor]) for (_, p, o, _), successor in rows]
        instances.append(
            {"name": names[id_], "statements": statements, "fingerprint": own.fingerprint}
        )
    return {
        "size": len(found.quads),
        "fingerprint": found.fingerprint,
        "instances": instances,
        "more": len(subjects) - len(shown),
    }


def remove(request: Request, caller: Caller) -> DecisionNotice:
    shown = request.POST.get("fingerprint", "")
    if sizes.is_large_edit(number_in(request.POST, "size")):
        return DecisionNotice.of_job(request, caller, deciding.for_succeeded(shown))
    instance = number_in(request.POST, "instance")
    return DecisionNotice.of(caller, remove_succeeded(request.kb, caller, shown, instance))
