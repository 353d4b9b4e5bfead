"""The types that requests are made of."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from kbstore.models import KnowledgeBase
from kbstore.queries.numbers import (
    LARGEST_NUMBER,
)
from narrower.errors import BadInput
from narrower.rdf.names import parse_term
from narrower.rdf.terms import Term


class BadField(BadInput):
    def __init__(self, field: str, message: str) -> None:
        super().__init__(f"{field}: {message}")
        self.field, self.message = field, message


Text = Annotated[str, Field(max_length=2000)]
TermText = Annotated[str, Field(description="N-Triples syntax, a bare IRI or a prefixed name.")]
KindOrAll = Literal["refinement", "unrelated", "deprecated", "conditional", "all"]
Number = Annotated[int, Field(ge=1, lt=LARGEST_NUMBER + 1)]


class Body(BaseModel):
    """The body of a request. Unknown fields are refused, so a misspelt one cannot go unnoticed."""

    model_config = ConfigDict(extra="forbid")


def term_in(kb: KnowledgeBase, text: str, field: str) -> Term:
    with blamed_on(field):
        return parse_term(text, kb.prefixes)


@contextmanager
def blamed_on(field: str) -> Iterator[None]:
    try:
        yield
    except BadInput as refusal:
        raise BadField(field, str(refusal)) from None
