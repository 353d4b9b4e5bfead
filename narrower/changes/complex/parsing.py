"""From text to definitions, with errors that say where and what was expected."""

from collections.abc import Iterable, Iterator
from functools import cache
from importlib.resources import files
from typing import Any

from lark import Lark, Token, Transformer_NonRecursive, UnexpectedInput, UnexpectedToken, v_args
from lark.exceptions import VisitError

from narrower.changes.complex.syntax import (
    AllOf,
    AnyOf,
    Binding,
    Call,
    ComparisonFilter,
    Condition,
    Constant,
    Definition,
    DefinitionError,
    Filter,
    Not,
    Operand,
    Pattern,
    Quantified,
    TextPosition,
    Variable,
    parts_of,
)
from narrower.errors import BadInput
from narrower.rdf.names import parse_term
from narrower.rdf.terms import literal
from narrower.rdf.vocabulary import XSD

DEEPEST_NESTING = 50

_EXPECTED = {
    "NAME": "a name",
    "NAMESPACE": "a prefix such as ex:",
    "IRI": "an <IRI>",
    "PREFIXED_NAME": "a prefixed name",
    "LITERAL": "a literal",
    "NUMBER": "a literal",
    "BOOLEAN": "a literal",
    "CARDINALITY": "a cardinality (+, ? or *)",
    "QUANTIFIER": "each, some or none",
    "OPERATOR": "a comparison such as =",
    "VERSION": "Vbef or Vaf",
    "CREATE": "CREATE COMPLEX CHANGE",
    "FILTER": "FILTER LIST",
    "BINDING": "BINDING LIST",
    "$END": "the end of the text",
}


def parse(text: str, source: str) -> list[Definition]:
    try:
        tree = _parser().parse(text)
    except UnexpectedInput as error:
        raise _syntax_error(error, text, source) from None
    try:
        return _Builder(source).transform(tree)
    except VisitError as error:
        raise error.orig_exc from None


@cache
def _parser() -> Lark:
    return Lark(files(__package__).joinpath("grammar.lark").read_text("utf-8"), parser="lalr")


def _syntax_error(error: UnexpectedInput, text: str, source: str) -> DefinitionError:
    at_end = isinstance(error, UnexpectedToken) and error.token.type == "$END"
    offset = len(text.rstrip()) if at_end else error.pos_in_stream or 0
    found = "the text ends" if at_end else f"found {text[offset:].split()[0][:30]!r}"
    position = TextPosition(
        source, text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
    )
    accepted = error.interactive_parser.accepts()  # type: ignore[no-untyped-call]
    *others, last = sorted(set(map(_spelled, accepted)))
    expected = f"{', '.join(others)} or {last}" if others else last
    return DefinitionError(position, f"Expected {expected}, but {found}.")


def _spelled(terminal: str) -> str:
    return _EXPECTED.get(terminal) or repr(_parser().get_terminal(terminal).pattern.value)


@v_args(inline=True)
class _Builder(Transformer_NonRecursive[Token, list[Definition]]):
    """One method for each rule of the grammar, called in the order of the text."""

    def __init__(self, source: str) -> None:
        super().__init__()
        self._source = source
        self._prefixes: dict[str, str] = {}

    def start(self, *items: Definition | None) -> list[Definition]:
        return [item for item in items if item]

    def prefix(self, name: Token, namespace: Token) -> None:
        self._prefixes[name[:-1]] = namespace[1:-1]

    def definition(
        self,
        name: Token,
        parameters: tuple[Variable, ...],
        patterns: tuple[Pattern, ...],
        filters: tuple[Filter, ...] | None,
        bindings: tuple[Binding, ...] | None,
    ) -> Definition:
        if _depth(filters or ()) > DEEPEST_NESTING:
            problem = f"The filters of {name} are nested more than {DEEPEST_NESTING} deep."
            raise DefinitionError(self._at(name), problem)
        conjuncts = tuple(_conjuncts(filters or ()))
        return Definition(
            str(name), parameters, patterns, conjuncts, bindings or (), self._at(name)
        )

    def variables(self, *items: Any) -> tuple[Any, ...]:
        return items

    patterns = filters = bindings = variables

    def pattern(self, name: Token, variables: tuple[Variable, ...], sign: Token | None) -> Pattern:
        return Pattern(str(name), variables, sign in ("?", "*"), sign in ("+", "*"), self._at(name))

    def binding(self, source: Variable, parameter: Variable) -> Binding:
        return Binding(source, parameter, union=False)

    def union(self, source: Variable, parameter: Variable) -> Binding:
        return Binding(source, parameter, union=True)

    def any_of(self, *parts: Filter) -> Filter:
        return AnyOf(parts)

    def all_of(self, *parts: Filter) -> Filter:
        return AllOf(parts)

    def negation(self, body: Filter) -> Filter:
        return Not(body)

    def quantified(self, word: Token, element: Variable, over: Variable, body: Filter) -> Filter:
        return Quantified(str(word), element, over, body)

    def comparison(self, left: Operand, operator: str, right: Operand) -> Filter:
        return ComparisonFilter(operator.lower(), (left, right))

    def condition(
        self, s: Operand, p: Operand, o: Operand, inferred: Token | None, test: str, version: Token
    ) -> Filter:
        return Condition((s, p, o), version == "Vaf", bool(inferred), negated=test == "not in")

    def call(self, name: Token, *operands: Operand) -> Filter:
        return Call(str(name), operands, self._at(name))

    def membership(self, *words: Token) -> str:
        return " ".join(words)

    def variable(self, name: Token) -> Variable:
        return Variable(str(name), self._at(name))

    def values(self, brace: Token, *values: Constant) -> Constant:
        return Constant(tuple(sorted({str(value.value) for value in values})), self._at(brace))

    def value(self, token: Token) -> Constant:
        text, position = str(token), self._at(token)
        if token.type == "BOOLEAN":
            return Constant(literal(text, datatype=XSD.boolean), position)
        if token.type == "NUMBER":
            datatype = XSD.decimal if "." in text else XSD.integer
            return Constant(literal(text, datatype=datatype), position)
        try:
            return Constant(parse_term(text, self._prefixes), position)
        except BadInput as error:
            advice = "Write the whole IRI, in <angle brackets>."
            problem = str(error).replace(advice, "Declare it in a PREFIX line above.")
            raise DefinitionError(position, problem) from None

    def _at(self, token: Token) -> TextPosition:
        return TextPosition(self._source, token.line or 1, token.column or 1)


def _depth(filters: Iterable[Filter]) -> int:
    depth = 0
    while filters := [part for filter_ in filters for part in parts_of(filter_)]:
        depth += 1
    return depth


def _conjuncts(filters: Iterable[Filter]) -> Iterator[Filter]:
    for filter_ in filters:
        yield from _conjuncts(filter_.parts) if isinstance(filter_, AllOf) else (filter_,)
