"""What an admin can set for a knowledge base: how it is shown, and the votes a decision needs."""

from kbstore.caller import Caller
from kbstore.models import Changeset, KnowledgeBase
from kbstore.services.curating.votes import apply_agreed
from kbstore.storage.derived.ballots import ballots_of, open_votes
from kbstore.storage.transaction import Transaction, writing


def set_title(kb: KnowledgeBase, title: str) -> None:
    KnowledgeBase.objects.filter(pk=kb.pk).update(title=title)


def set_language(kb: KnowledgeBase, language: str) -> None:
    KnowledgeBase.objects.filter(pk=kb.pk).update(language=language)


def set_picture_hosts(kb: KnowledgeBase, hosts: list[str]) -> None:
    KnowledgeBase.objects.filter(pk=kb.pk).update(picture_hosts=hosts)


def set_votes_needed(kb: KnowledgeBase, needed: int, caller: Caller) -> Changeset | None:
    """Set how many votes a decision needs.

    Lowering it applies the open votes that are now enough. Disputes stay with the reviewers.
    """
    with writing(kb, caller, exclusive=True) as store:
        KnowledgeBase.objects.filter(pk=kb.pk).update(votes_needed=needed)
        return _apply_agreed(store, needed) if needed < store.kb.votes_needed else None


def _apply_agreed(store: Transaction, needed: int) -> Changeset | None:
    """Apply the open votes on which so many agree.

    Their voters will not be asked again, so nothing else would ever apply them.
    """
    ballots = ballots_of(store, open_votes(store)).values()
    batch = store.batch(ballot.triple for ballot in ballots)
    return apply_agreed(store, batch, ballots, needed)
