"""The knowledge base as the log would give it without some of its changesets. It only reads.

Nothing is replayed from the start. The `Timeline` finds the last changeset after which the store
was as wanted. An `Excerpt` has what the log says since then of the instances that are concerned,
and `replayed` does the changes that stay once more, in memory, to those instances alone:

    found = replayed(store, Timeline(store, [changeset]))
    found.refusals      the later changesets that could not be done again, and why
    found.instances     the profiles that the instances would have
"""
