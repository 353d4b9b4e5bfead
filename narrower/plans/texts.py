"""Carrying a plan's renames and replacements out in the text of data, shapes and queries.

Only the terms change. Comments, strings, order and spacing stay as they are.
"""

import re
from collections.abc import Mapping, Sequence
from itertools import count
from typing import NamedTuple

from narrower.errors import BadInput
from narrower.plans import checking
from narrower.plans.negation import under_negation
from narrower.plans.plan import Plan
from narrower.plans.plan_tables import read_plan
from narrower.plans.rewrite import Rewrite
from narrower.rdf.dataset import OBJECT, PREDICATE, Dataset
from narrower.rdf.grammar import PLAIN_NAME
from narrower.rdf.mentions import Mention, Role, line_of
from narrower.rdf.reading import File
from narrower.rdf.source_text import FileContent, SourceText
from narrower.rdf.terms import Term, split_iri, value_of

_NEEDING_NO_CHANGE = ("rename", "replace", "keep", "open", "cardinality")
_LOCAL_NAME = re.compile(PLAIN_NAME)
_APART = frozenset(" \t\r\n[](){},;^/|!=>\"'")
"""After one of these, no prefix can run together with the token before it."""
_ONLY_THESE = "Only plain files in Turtle, TriG, N-Triples, N-Quads or SPARQL can be rewritten."


class Leftover(NamedTuple):
    """A term that the plan is about, and that a person must look at."""

    line: int
    written: str
    reason: str


class RewrittenFile(NamedTuple):
    name: str
    content: bytes
    """In the encoding that it had."""
    changed: int
    """How many times a term was changed."""
    leftovers: list[Leftover]


def rewrite_files(plan: Plan | File, *files: File, base: str | None = None) -> list[RewrittenFile]:
    """Apply a plan's renames and replacements to the text of data, shapes or queries.

    The new texts are returned, and no file is written.

    A plan's table may use the prefixes that the files declare. `base` is what relative IRIs
    resolve against. Raises BadInput for a plan or a file that is broken.
    """
    texts = [_rewritable(file, base) for file in files]
    if not isinstance(plan, Plan):
        plan = read_plan(plan, _agreed_prefixes([text for text, _ in texts]))
    checking.check_alone(plan.steps)
    return [_Rewriting(*each, plan).result() for each in texts]


def _rewritable(file: File, base: str | None) -> tuple[SourceText, Dataset | None]:
    """The file's text and, unless it is SPARQL, its statements."""
    source = FileContent.of(file)
    text = SourceText(source, base)
    if why := text.why_unreadable:
        raise BadInput(f"{source.name} {why}. {_ONLY_THESE}")
    return text, None if text.is_sparql else source.statements(base)


class _Rewriting:
    def __init__(self, text: SourceText, data: Dataset | None, plan: Plan) -> None:
        self._text, self._data, self._routes = text, data, plan.routes
        self._not_in_place = {
            s.old: s.action for s in plan.steps if s.action not in _NEEDING_NO_CHANGE
        }
        self._negated = self._under_negation(plan)
        self._added: dict[str, str] = {}
        """The prefixes that were added, by their namespaces."""
        self._edits: list[tuple[int, int, str]] = []
        self._undeclared: set[str | None] = set()

    def result(self) -> RewrittenFile:
        source, leftovers, position, line = self._text, [], 0, 1
        for mention in source.mentions():
            if reason := self._follow(mention):
                line, position = line_of(source.text, mention.start, position, line), mention.start
                leftovers.append(Leftover(line, source.text[mention.start : mention.end], reason))
        pieces, position = list[str](), 0
        for start, end, new in sorted(self._edits, key=lambda edit: edit[:2]):
            pieces += (source.text[position:start], new)
            position = end
        content = "".join((*pieces, source.text[position:])).encode(source.encoding)
        changed = len(self._edits) - len(self._added)
        return RewrittenFile(source.name, source.mark + content, changed, leftovers)

    def _follow(self, mention: Mention) -> str:
        """Change the term if the plan moves it, and say why a person must look at it, if so."""
        term = mention.term
        if not term and mention.prefix not in self._undeclared:
            self._undeclared.add(mention.prefix)
            return "its prefix is not declared, so no term with that prefix was looked at"
        if mention.role is Role.GRAPH:
            return ""
        if term in self._routes.moves:
            if reason := self._why_it_stays(mention):
                return reason
            term = self._routes.end(term)
            self._edits.append((mention.start, mention.end, self._spelled(term, mention)))
        action = self._not_in_place.get(term)
        return f"the plan's action {action} cannot be done in place" if action else ""

    def _why_it_stays(self, mention: Mention) -> str:
        """The cases in which an upgrade leaves a term alone too."""
        if self._routes.is_renamed(mention.term):
            return ""
        if mention.role is Role.SUBJECT:
            return "it is replaced, and what is said of it need not be true of its successor"
        if mention.role is Role.OBJECT and (mention.predicate, mention.term) in self._negated:
            return "it is replaced, and may stand under a negation or in a definition"
        return ""

    def _under_negation(self, plan: Plan) -> set[tuple[Term, Term]]:
        """The predicates and objects of the statements that a replacement must leave alone."""
        if self._data is None:
            return set()
        rewrite = Rewrite(self._data, plan.steps)
        replaced = (old for old in self._routes.moves if not self._routes.is_renamed(old))
        rows = under_negation(rewrite, rewrite.rows(objects=rewrite.numbers(replaced)))
        texts = rewrite.terms.texts
        return {
            (texts[p], texts[o]) for p, o in rewrite.quads[rows][:, [PREDICATE, OBJECT]].tolist()
        }

    def _spelled(self, term: Term, old: Mention) -> str:
        """The text for a new term, which has a prefix if the old term had one and that is safe."""
        text, value = self._text.text, value_of(term)
        is_apart = not old.start or text[old.start - 1] in _APART
        if old.prefix is None or not is_apart or text[old.end - 1] == ":" or not self._fits(value):
            return self._bracketed(term)
        fitting = [
            (name != old.prefix, -len(prefix.namespace), f"{name}:{local}")
            for name, prefix in old.prefixes.items()
            if value.startswith(prefix.namespace)
            if _LOCAL_NAME.fullmatch(local := value[len(prefix.namespace) :])
        ]
        if fitting:
            return min(fitting)[-1]
        (namespace, local), beside = split_iri(term), old.prefixes[old.prefix]
        if namespace not in self._added and beside.next_line and _LOCAL_NAME.fullmatch(local):
            name = self._added[namespace] = self._free_name(old.prefix)
            declaration = beside.template.format(name, f"<{namespace}>")
            self._edits.append((beside.next_line, beside.next_line, declaration))
        if namespace in self._added and _LOCAL_NAME.fullmatch(local):
            return f"{self._added[namespace]}:{local}"
        return self._bracketed(term)

    def _free_name(self, old: str) -> str:
        names = (f"{old or 'ns'}{number}" for number in count(2))
        taken = self._added.values()
        return next(n for n in names if n not in taken and f"{n}:" not in self._text.text)

    def _bracketed(self, term: Term) -> str:
        return "".join(char if self._fits(char) else f"\\U{ord(char):08X}" for char in term)

    def _fits(self, text: str) -> bool:
        """Whether the file's encoding can hold it."""
        return text.isascii() or self._text.encoding.startswith("utf")


def _agreed_prefixes(texts: Sequence[SourceText]) -> Mapping[str, str]:
    """The prefixes that mean one namespace wherever the files use them."""
    meanings: dict[str, set[str]] = {}
    for text in texts:
        scopes = {id(mention.prefixes): mention.prefixes for mention in text.mentions()}
        for scope in scopes.values():
            for name, prefix in scope.items():
                meanings.setdefault(name, set()).add(prefix.namespace)
    return {name: min(namespaces) for name, namespaces in meanings.items() if len(namespaces) == 1}
