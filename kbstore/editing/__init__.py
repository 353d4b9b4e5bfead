"""The one way in which a knowledge base changes, at a cost that follows the change.

A load, a plan, a correction and a patch each come down to a `Change`: statements removed and
added, and perhaps a new ontology with a mapping of terms. `outcome_of` works out what would follow
without writing anything, which is all that a preview needs, and `save` stores that outcome:

    with writing(kb, caller, exclusive=True) as store:
        contents = StoredContents(store)
        change = ChangeRequest(EditedData.of(contents.data, removed, added))
        save(store, outcome_of(contents, change))
        store.commit(action, summary)
"""
