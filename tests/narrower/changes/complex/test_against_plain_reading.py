from random import Random
from typing import Any

from hypothesis import given, settings
from hypothesis import strategies as st

from narrower.changes import Change, Diff, diff
from narrower.changes.complex import detect, parse_definitions
from narrower.rdf.dataset import Dataset
from narrower.rdf.vocabulary import RDF
from tests.narrower.changes.complex.plain_reading import detect_plainly
from tests.narrower.changes.snippets import EX

THINGS = [EX[name] for name in "abcd"]
LINKS = [EX.p, EX.q]
SIMPLE = {
    "Add_Property_Instance": ("s", "p", "o"),
    "Delete_Property_Instance": ("s", "p", "o"),
    "Add_Type_To_Individual": ("s", "o"),
}


def random_diff(random: Random) -> Diff:
    def version() -> Dataset:
        return Dataset.of(
            (random.choice(THINGS), random.choice([*LINKS, RDF.type]), random.choice(THINGS))
            for _ in range(random.randint(5, 12))
        )

    return diff(version(), version(), matching=False)


def random_filter(random: Random, variables: list[str], depth: int = 0) -> str:
    if depth < 2 and random.random() < 0.3:
        one, other = (random_filter(random, variables, depth + 1) for _ in range(2))
        return random.choice([f"({one} || {other})", f"({one} && {other})", f"!{one}"])
    first = random.choice(variables)
    related = [] if first.endswith("OPT") else [v for v in variables if not v.endswith("OPT")]
    term = random.choice([v for v in related if v[0].islower()] + [random.choice(THINGS + LINKS)])
    terms = random.choice([v for v in related if v[0].isupper()] + [f"{{{EX.a}, {EX.b}, {EX.p}}}"])
    if first[0].isupper():
        if random.random() < 0.5:
            return random.choice([f"{first} subSet {terms}", f"overlaps({first}, {terms})"])
        quantifier = random.choice(["each", "some", "none"])
        return f"for {quantifier} e in {first} : e {random.choice(['=', '!='])} {term}"
    place = f"{random.choice(['in', 'in', 'not in'])} {random.choice(['Vbef', 'Vaf'])}"
    return random.choice(
        [
            f"{first} {random.choice(['=', '!=', '<'])} {term}",
            f"{first} {random.choice(['in', 'in', 'not in'])} {terms}",
            f"({first}, {random.choice(LINKS)}, {term}) {place}",
        ]
    )


def random_definition(random: Random, name: str, known: dict[str, tuple[str, ...]]) -> str:
    variables: list[str] = []
    patterns, filters = [], []
    required = random.randint(1, 2)
    for number in range(required + random.randint(0, 2)):
        change = random.choice(list(known))
        own: list[str] = []
        for place, parameter in enumerate(known[change]):
            alike = [v for v in variables + own if v[0].isupper() == parameter[0].isupper()]
            fresh = f"{'V' if parameter[0].isupper() else 'v'}{number}{place}"
            fresh += "OPT" * (place > 0 and random.random() < 0.2)
            own.append(random.choice(alike) if alike and random.random() < 0.2 else fresh)
        if number and not set(own) & set(variables):
            # Linked to what comes before, so that the written order is the order of dependence.
            other = random.choice([v for v in variables if not v.endswith("OPT")])
            filters.append(random_link(random, own[0], other))
        sign = random.choice(["", "+"] if number < required else ["?", "*"])
        patterns.append(f"{change}({', '.join(own)}) {sign}")
        variables = list(dict.fromkeys(variables + own))
    filters += [random_filter(random, variables) for _ in range(random.randint(0, 2))]

    chosen = random.sample(variables, random.randint(1, min(3, len(variables))))
    united = {v: f"All{v.removesuffix('OPT')}" for v in chosen if random.random() < 0.5}
    known[name] = tuple(united.get(variable, variable) for variable in chosen)
    bindings = [f"union({variable}) as {parameter}" for variable, parameter in united.items()]
    sections = {"CHANGE": patterns, "FILTER": filters, "BINDING": bindings}
    body = " ; ".join(
        f"{word} LIST {', '.join(items)}" for word, items in sections.items() if items
    )
    return f"CREATE COMPLEX CHANGE {name}({', '.join(known[name])}) {{ {body} }}\n"


def random_link(random: Random, one: str, other: str) -> str:
    terms, sets = (
        [v for v in (one, other) if v[0].isupper() == is_set] for is_set in (False, True)
    )
    if terms and sets:
        return f"{terms[0]} in {sets[0]}"
    if sets:
        return f"{one} = {other}"
    random.shuffle(terms)
    return random.choice([f"{one} = {other}", f"({terms[0]}, {EX.p}, {terms[1]}) in Vaf"])


def essence(change: Any) -> tuple[Any, ...]:
    parts = () if isinstance(change, Change) else change.contains
    return change.name, change.arguments, sorted(map(essence, parts))


@settings(derandomize=True, max_examples=400, deadline=None)
@given(st.integers())
def test_detection_agrees_with_a_plain_reading_of_the_semantics(seed: int) -> None:
    random = Random(seed)
    known: dict[str, tuple[str, ...]] = dict(SIMPLE)
    text = "".join(random_definition(random, name, known) for name in ("First", "Second", "Third"))
    definitions, changes = parse_definitions(text), random_diff(random)
    fast, plain = detect(definitions, changes), detect_plainly(definitions, changes)
    assert sorted(map(essence, fast)) == sorted(map(essence, plain)), text
