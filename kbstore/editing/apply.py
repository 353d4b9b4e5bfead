"""Working out a change: untouched instances move by profile, and touched ones in groups."""

from kbstore.editing.change import ChangeRequest
from kbstore.editing.contents import StoredContents
from kbstore.editing.context import Context
from kbstore.editing.instances import instances_changed
from kbstore.editing.links import links_changed
from kbstore.editing.next_schema import next_schema
from kbstore.editing.outcome import Outcome
from kbstore.editing.refused import without_refused, without_refused_classes
from kbstore.editing.values import values_changed
from narrower.collector import collector_paused
from narrower.progress import Progress, silent


@collector_paused()
def outcome_of(
    contents: StoredContents,
    change: ChangeRequest,
    progress: Progress = silent,
    earlier: Outcome | None = None,
) -> Outcome:
    """Work out the knowledge base as a change would leave it. Nothing is written.

    `earlier` is the outcome before curators went on, and saves work.
    """
    progress("Finding what the change touches", 0)
    context = Context(
        contents, change, next_schema(contents, change), earlier.context if earlier else None
    )
    progress("Computing what is possible for instances", 0.2)
    instances, changes = instances_changed(context)
    progress("Computing what is possible for links", 0.6)
    links = links_changed(context, instances, without_refused_classes(context, instances, changes))
    progress("Computing what is possible for values", 0.8)
    return without_refused(Outcome(context, instances, links, values_changed(context, instances)))
