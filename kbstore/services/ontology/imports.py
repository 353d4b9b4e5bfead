"""Supplying an ontology that the current version imports. That completes it, and is no upgrade."""

from collections.abc import Callable, Sequence

from kbstore.caller import Caller
from kbstore.confirmation import confirm, refuse_repeat
from kbstore.editing.apply import outcome_of
from kbstore.editing.change import ChangeRequest
from kbstore.editing.contents import StoredContents
from kbstore.editing.saving import save
from kbstore.files import Files
from kbstore.models import Changeset, KnowledgeBase, Version
from kbstore.scope import imports_fingerprint
from kbstore.storage.documents import dropped_after, ontology_of, save_document
from kbstore.storage.snapshot import Snapshot, reading
from kbstore.storage.transaction import writing
from narrower.checks import wrong_files
from narrower.errors import BadInput
from narrower.possibilities.profiles import Assumption
from narrower.rdf.indexed import EditedData
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import OWL, RDF
from narrower.schema.modules import Module
from narrower.schema.ontology import Ontology, same_ontology


def supply_import(
    kb: KnowledgeBase,
    files: Files,
    caller: Caller,
    name: Term = "",
    *,
    shown: str | None = None,
    on_doubt: Callable[[Sequence[str]], None] | None = None,
) -> Changeset:
    """Complete the current version with files that it imports.

    `name` says which import it is, for files that do not say so themselves.

    `shown` is the `imports_fingerprint` of the version that the admin saw. If the files do not seem
    to be that import, `on_doubt` is told why before anything is done, and may raise to stop it.
    """
    refuse_repeat(kb, caller)
    caller.progress("Completing the ontology", 0)
    offered = files.ontology()
    names = offered.names | ({name} if name else set())
    if name and on_doubt:
        with reading(kb) as store:
            importing = ontology_of(store.version)
        is_missing = any(same_ontology(name, missing) for missing in importing.missing_imports)
        if is_missing and (doubts := wrong_files.about_import(name, offered, importing)):
            on_doubt(doubts)
    with writing(kb, caller, exclusive=True) as store:
        current = store.version
        supplied = [m for m in current.missing_imports if any(same_ontology(m, n) for n in names)]
        if not supplied:
            missing = ", ".join(current.missing_imports) or "none"
            raise BadInput(
                f"{', '.join(files.names)} is not one of the missing imports ({missing}). "
                "If it is one under another name, say which."
            )
        changed = f"The ontology has changed since: it is now {current.title}. Nothing was done."
        confirm(shown, imports_fingerprint(current), changed)
        dataset = files.dataset.edited(added=[(m, RDF.type, OWL.Ontology) for m in supplied])
        contents, assume = StoredContents(Snapshot(kb)), Assumption(store.kb.assume)
        ontology = Ontology.of([*contents.ontology.modules, Module("", dataset)])
        ontology = ontology.with_signs(current.signs)
        is_open = assume is Assumption.OPEN
        change = ChangeRequest(
            EditedData.of(contents.data), ontology, new_terms_open=is_open, assume=assume
        )
        outcome = outcome_of(contents, change, caller.progress)

        version = Version.objects.get(pk=current.pk)
        version.pk, version.missing_imports = None, ontology.missing_imports
        version.dropped = sorted(dropped_after(current, contents.ontology, ontology))
        version.save()
        document = save_document(kb, Files(files.names, dataset), sorted({*names, *supplied}))
        version.imports.set([*current.imports.all(), document])
        save(store, outcome, version=version)
        return store.commit(Changeset.Action.IMPORT, f"Supplied the import {', '.join(supplied)}")
