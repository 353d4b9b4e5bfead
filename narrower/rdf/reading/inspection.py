"""What the user should know about a file that was read."""

import re
from collections.abc import Iterator, Sequence
from itertools import filterfalse

from narrower.rdf.dataset import Dataset
from narrower.rdf.terms import Term
from narrower.rdf.validity import is_valid

DEFAULT_BASE = "https://narrower.invalid/"
"""What relative IRIs resolve against. A file's own path would leak, and differ between machines."""

_EXAMPLES = 3
# Nearly every term is no IRI, or is plainly a valid and absolute one. This sorts them out quickly.
_ABOVE_SUSPICION = re.compile(
    rf"(?!<)|<(?!{re.escape(DEFAULT_BASE)})https?://[\w.-]++/[\w./-]*+#?[\w./-]*+>", re.ASCII
)


def findings(name: str, dataset: Dataset) -> Iterator[str]:
    if not len(dataset):
        yield f"{name} holds no statements."
    iris = list(filterfalse(_ABOVE_SUSPICION.match, dataset.terms.texts))
    if invalid := [term for term in iris if not is_valid(term)]:
        yield f"{name} has {_counted(invalid, 'invalid')}, kept as written: {_examples(invalid)}."
    start = f"<{DEFAULT_BASE}"
    if relative := [term for term in iris if term.startswith(start)]:
        yield f"{name} has {_counted(relative, 'relative')} and no base: {_examples(relative)}."


def _counted(iris: Sequence[Term], kind: str) -> str:
    return f"{len(iris):,} {kind} IRI{'s' * (len(iris) > 1)}"


def _examples(iris: Sequence[Term]) -> str:
    return ", ".join(term[:200] for term in iris[:_EXAMPLES]) + ", …" * (len(iris) > _EXAMPLES)
