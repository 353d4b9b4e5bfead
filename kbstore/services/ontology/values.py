"""Choosing how a classifying property's values are refined. It is a setting, and no changeset."""

from kbstore.caller import Caller
from kbstore.models import KnowledgeBase
from kbstore.services.curating.scoring import outdate_scores
from kbstore.storage.derived import counts
from kbstore.storage.snapshot import Snapshot
from kbstore.storage.transaction import writing
from kbstore.storage.value_profiles import written_settings
from narrower.possibilities.values import ValueSettings
from narrower.rdf.terms import Term


def set_values(
    kb: KnowledgeBase,
    property_: Term,
    caller: Caller,
    *,
    refine: bool | None = None,
    replace_broader: bool | None = None,
) -> ValueSettings:
    """Turn the refining of a property's values on or off, or let them replace broader ones.

    A setting that is None stays as it is. Turning a property off hides its queue, and keeps it.
    """
    with writing(kb, caller, exclusive=True) as store:
        settings = store.value_settings.changed(store.schema, property_, refine, replace_broader)
        row = KnowledgeBase.objects.filter(pk=kb.pk)
        row.update(value_settings=written_settings(store.kb, settings))
        if settings.ignored != store.value_settings.ignored:
            row.update(counts=store.kb.counts | counts.afresh(Snapshot(kb)))
            outdate_scores(kb)
        return settings
