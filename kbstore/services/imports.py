"""Supplying an ontology that the current version imports. That completes it, and is no upgrade."""

from kbstore.caller import Caller
from kbstore.models import Changeset, KnowledgeBase, Version
from kbstore.storage.documents import Files, save_document
from kbstore.storage.images import Image
from kbstore.storage.saving import save_difference
from kbstore.storage.writing import writing
from narrower.errors import BadInput
from narrower.possibilities.profiles import Assumption
from narrower.rdf.reading import read
from narrower.rdf.terms import Term
from narrower.rdf.vocabulary import OWL, RDF
from narrower.schema.ontology import Ontology, same_ontology


def supply_import(kb: KnowledgeBase, files: Files, caller: Caller, name: Term = "") -> Changeset:
    """`name` says which import it is, for files that do not say so themselves."""
    caller.progress("Completing the ontology", 0)
    names = files.ontology().names | ({name} if name else set())
    with writing(kb, caller, exclusive=True) as store:
        current = store.version
        supplied = [m for m in current.missing_imports if any(same_ontology(m, n) for n in names)]
        if not supplied:
            missing = ", ".join(current.missing_imports) or "none"
            raise BadInput(
                f"{', '.join(files.names)} is not one of the missing imports ({missing}). "
                "If it is one under another name, say which."
            )
        dataset = files.dataset.edited(added=[(m, RDF.type, OWL.Ontology) for m in supplied])
        image = Image.load(store)
        ontology = Ontology(read(image.state.ontology.dataset, dataset))
        state = image.state.completed(ontology, Assumption(store.kb.assume))

        version = Version.objects.get(pk=current.pk)
        version.pk, version.missing_imports = None, ontology.missing_imports
        version.save()
        document = save_document(kb, Files(files.names, dataset), sorted({*names, *supplied}))
        version.imports.set([*current.imports.all(), document])
        save_difference(store, image, state, image.curated, version)
        return store.commit(Changeset.Action.IMPORT, f"Supplied the import {', '.join(supplied)}")
