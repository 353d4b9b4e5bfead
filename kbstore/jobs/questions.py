"""Ending a job with a question, when it would not do what its author meant or was shown.

Such a job fails, since it changed nothing, and keeps its files. A job from a page has the
`question` in its result, and the answer starts another job with the same files.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from kbstore.confirmation import NotAsShown
from kbstore.jobs.attempt import Attempt
from kbstore.queries.names import Namer
from kbstore.scope import NOT_AS_PREVIEWED, Scope
from kbstore.storage.snapshot import reading
from narrower.errors import BadInput


class _Doubted(BadInput):
    def __init__(self, doubts: Sequence[str]) -> None:
        super().__init__(" ".join(doubts))
        self.doubts = list(doubts)


def is_from_page(attempt: Attempt) -> bool:
    return "next" in attempt.arguments or "ask" in attempt.arguments


@contextmanager
def asking(attempt: Attempt) -> Iterator[None]:
    """End the job with the reasons, if its work is doubted or is not as it was shown."""

    def end(error: Exception, question: Sequence[str], **result: Any) -> None:
        asked = {"question": list(question)} if is_from_page(attempt) else {}
        attempt.fail(str(error), result | asked)

    try:
        yield
    except _Doubted as doubted:
        end(doubted, doubted.doubts, warnings=doubted.doubts)
    except NotAsShown as refusal:
        now = {"fingerprint": refusal.fingerprint, "differences": refusal.differences}
        end(refusal, [str(refusal)], **now)


def on_doubt(attempt: Attempt, doubts: Sequence[str]) -> None:
    """Stop a `strict` job. Any other goes on, and has the doubts in its result."""
    if attempt.arguments.get("strict"):
        raise _Doubted(doubts)
    attempt.notes["warnings"] = list(doubts)


def ask_again(
    attempt: Attempt, now: Scope, shown: Scope | str, result: dict[str, Any] | None = None
) -> None:
    """End the job with what is different, beside the new preview that its page will show."""
    with reading(attempt.kb) as store:
        differences = now.differences(shown, store.version, Namer(store).label)
    question = {"question": differences, "fingerprint": now.fingerprint}
    attempt.fail(" ".join([NOT_AS_PREVIEWED, *differences]), (result or {}) | question)
