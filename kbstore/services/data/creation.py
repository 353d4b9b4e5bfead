"""Making and deleting knowledge bases."""

import re
from collections.abc import Callable, Iterable, Sequence

from django.db import IntegrityError, transaction

from kbstore import models
from kbstore.caller import Caller
from kbstore.db.locks import Lock, lock
from kbstore.editing.first_save import save_first
from kbstore.files import Files
from kbstore.models import Changeset, KnowledgeBase, Revision, Version
from kbstore.storage.documents import save_document
from kbstore.storage.transaction import Transaction
from narrower.checks import wrong_files
from narrower.checks.import_report import import_report
from narrower.collector import collector_paused
from narrower.decisions.decision import Decision, Verdict
from narrower.errors import BadInput, Conflict
from narrower.possibilities.profiles import Assumption
from narrower.possibilities.state import State
from narrower.progress import part_of
from narrower.rdf.dataset import Dataset
from narrower.tables import TripleRow
from narrower.text import counted

_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}")

# The tables whose rows belong to a knowledge base by this column's range.
_RANGED = (
    (models.Statement, "subject"),
    (models.TermCount, "predicate"),
    (models.Link, "subject"),
    (models.Value, "subject"),
    (models.Instance, "term"),
    *((model, "term") for model in (models.Mention, models.Comment, models.Flag)),
    (models.Vote, "subject"),
    (models.AdviceRow, "subject"),
    (models.ScoreBlock, "id"),
    *(
        (m, "changeset")
        for m in (
            models.Entry,
            models.PrecedentRow,
            models.Voter,
            models.CreditRow,
            models.MisfitRow,
            models.InstanceMove,
            models.LinkMove,
            models.ValueMove,
        )
    ),
    (models.TermRow, "id"),
    (models.SearchBlock, "id"),
    (models.Changeset, "id"),
)


def check_name(name: str) -> None:
    if not _NAME.fullmatch(name):
        raise BadInput(
            f"{name!r} cannot name a knowledge base. Use up to 60 letters (a to z), digits, "
            "hyphens and underscores, beginning with a letter or a digit."
        )
    if KnowledgeBase.objects.filter(name=name).exists():
        raise Conflict(f"There is already a knowledge base named {name}.")


def new_knowledge_base(name: str, **fields: object) -> KnowledgeBase:
    """Make a knowledge base's row alone. The caller fills it in the same transaction."""
    check_name(name)
    try:
        with transaction.atomic():
            return KnowledgeBase.objects.create(name=name, **fields)
    except IntegrityError:
        raise Conflict(f"There is already a knowledge base named {name}.") from None


@collector_paused()
def create(
    name: str,
    schema: Files,
    data: Dataset,
    caller: Caller,
    *,
    title: str = "",
    assume: Assumption = Assumption.SPECIFIC,
    possible: Iterable[TripleRow] = (),
    conditional: bool = True,
    on_doubt: Callable[[Sequence[str]], None] | None = None,
) -> Changeset:
    """Make a knowledge base from an ontology and data, and return its first changeset.

    That changeset's details hold the import report.

    If the files do not seem to be an ontology and its data, `on_doubt` is told why before anything
    is done, and may raise to stop it.
    """
    check_name(name)
    caller.progress("Finding profiles", 0)
    ontology = schema.ontology()
    if on_doubt and (doubts := wrong_files.about_creation(ontology, data)):
        on_doubt(doubts)
    state = State.start(ontology, data, assume, conditional=conditional)
    if given := [Decision(row.triple, Verdict.REOPEN, row.place) for row in possible]:
        state = state.with_possible(given)
    report = import_report(state).to_json()

    with transaction.atomic():
        kb = new_knowledge_base(name, title=title, assume=assume, conditional=conditional)
        version = Version.objects.create(
            kb=kb,
            number=1,
            title=schema.title(ontology),
            document=save_document(kb, schema),
            missing_imports=ontology.missing_imports,
        )
        store = Transaction(kb, caller)
        save_first(store, state, version, part_of(caller.progress, 0.1, 1))
        store.details["report"] = report
        summary = f"Created with {counted(len(data), 'statement')} and {version.title}"
        return store.commit(Changeset.Action.CREATE, summary)


def delete(kb: KnowledgeBase) -> None:
    """Remove it with its whole history. This alone cannot be undone."""
    with transaction.atomic():
        lock(Lock.KNOWLEDGE_BASE, kb.pk)
        first, last = kb.ids
        for model, column in _RANGED:
            model._default_manager.filter(
                **{f"{column}__gte": first, f"{column}__lte": last}
            ).delete()
        revisions = Revision.objects.filter(version__kb=kb).values("pk")
        for shared in (models.ProfileRow, models.LinkProfileRow, models.ValueProfileRow):
            shared._default_manager.filter(revision__in=revisions).delete()
        KnowledgeBase.objects.filter(pk=kb.pk).delete()
