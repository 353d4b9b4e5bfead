"""Filters along paths keep what a plain reading of them keeps, and facets count the same."""

from itertools import product
from random import Random

import pytest

from kbstore.queries.workbench import survey
from kbstore.queries.workbench.facets import facets
from kbstore.queries.workbench.selections import Selection, matching
from kbstore.services.curating.scoring import score_all
from kbstore.storage.snapshot import reading
from narrower.possibilities.dimensions import CLASSES, PROPERTIES
from narrower.possibilities.reach import Reach
from narrower.rdf.filters import Filter, Test
from narrower.rdf.paths import Path, Step
from narrower.rdf.terms import local_name, value_of
from narrower.rdf.vocabulary import RDF, RDFS
from tests import stores
from tests.turtle import dataset, term

pytestmark = pytest.mark.django_db

OLD = ":Thing a rdfs:Class . :Note rdfs:subClassOf :Thing . :Memo rdfs:subClassOf :Note ."
OLD += ":p a rdf:Property . :q a rdf:Property ."
NEW = OLD + ":Print rdfs:subClassOf :Thing . :Letter rdfs:subClassOf :Note ."
NEW += ":sub rdfs:subPropertyOf :p ."
PRINTS, PAIRS = Selection(term(":Print"), CLASSES), Selection(term(":sub"), PROPERTIES)
WORDS = ("etching", "sketching", "albumen", "paper")
STEPS = [Step(term(name), inverse) for name in (":p", ":q") for inverse in (False, True)]
PATHS = [Path(), *map(Path.of, STEPS), *(Path.of(*two) for two in product(STEPS, repeat=2))]


def stored(data, name="test"):
    kb = stores.create(dataset(OLD), dataset(data), name=name)
    stores.upgrade(kb, dataset(NEW))
    return kb


def random_data(random):
    nodes = [*(f":n{n}" for n in range(14)), ":albumen", *(f"_:b{n}" for n in range(4))]

    def text():
        return '"' + " ".join(random.sample(WORDS, random.randint(1, 2))) + '"'

    lines = [f"{node} a {random.choice((':Thing', ':Note', ':Memo'))} ." for node in nodes]
    lines += [f"{node} rdfs:label {text()} ." for node in random.sample(nodes[:14], 6)]
    for _ in range(40):
        end = random.choice(nodes) if random.random() < 0.7 else text()
        lines.append(f"{random.choice(nodes)} {random.choice((':p', ':q'))} {end} .")
    return "\n".join(lines)


def holds(triples, filter_, node):
    ends = {node}
    for predicate, inverse in filter_.path.steps:
        pairs = [(o, s) if inverse else (s, o) for s, p, o in triples if p == predicate]
        ends = {there for here, there in pairs if here in ends}

    def passes(end):
        if filter_.test is Test.CLASS:
            return (end, RDF.type, filter_.operand) in triples
        if filter_.test is Test.WORDS:
            names = [value_of(o) for s, p, o in triples if (s, p) == (end, RDFS.label)]
            own = local_name(end) if end.startswith("<") else value_of(end)
            return any({*filter_.operand.split()} <= {*name.split()} for name in names or [own])
        return filter_.test is Test.EXISTS or end == filter_.operand

    return any(map(passes, ends)) != filter_.absent


def rows_of(store, selection):
    rows = list(matching(store, selection).values_list("s", "o"))
    texts = store.terms.texts(id_ for row in rows for id_ in row)
    return sorted((texts[s], texts[o]) for s, o in rows)


@pytest.mark.parametrize("seed", range(2))
def test_a_filter_keeps_what_a_plain_reading_keeps(seed):
    random = Random(seed)
    kb = stored(random_data(random))
    triples, narrowing = stores.triples(kb, inferred=True), 0
    sought = [(Test.EXISTS, ""), (Test.CLASS, term(":Note")), (Test.VALUE, term(":n3"))]
    sought += [(Test.WORDS, words) for words in ("etching", "albumen", "paper albumen")]
    with reading(kb) as store:
        for selection in (PRINTS, PAIRS):
            every = rows_of(store, selection)
            for path, (test, operand) in product(PATHS, sought):
                if path.steps or test is not Test.EXISTS:
                    other = selection.of_links and random.random() < 0.5
                    filter_ = Filter(path, test, operand, random.random() < 0.5, other)
                    kept = [row for row in every if holds(triples, filter_, row[other])]
                    assert rows_of(store, selection.narrowed(filter_)) == kept, filter_
                    narrowing += 0 < len(kept) < len(every)
    assert narrowing > 100


@pytest.mark.parametrize("search", ["", "etch", "paper albumen"])
def test_every_facet_leaves_as_many_as_it_says(search, monkeypatch):
    monkeypatch.setattr("kbstore.queries.workbench.facets._GROUPS", 100)
    with reading(stored(random_data(Random(5)))) as store:
        found = [
            (selection, facet)
            for selection in (PRINTS, PAIRS)
            for group in facets(store, selection, search).groups
            for facet in group
        ]
        assert {len(facet.filter.path.steps) for _, facet in found} >= {1, 2}
        for selection, (filter_, size, is_estimate) in found:
            assert not is_estimate
            assert matching(store, selection.narrowed(filter_)).count() == size, filter_


@pytest.mark.parametrize(
    ("on", "and_", "the"), [("on", "and", "the"), ("auf", "und", "der"), ("на", "или", "для")]
)
def test_words_that_say_nothing_are_no_facets_in_any_language(on, and_, the):
    random, lines = Random(1), []
    media = ["etching", "graphite", "gouache", "aquatint", "charcoal", "pastel"]
    nouns = [f"{first}{second}" for first in ("ship", "road", "hill") for second in "abcdefgh"]
    for n in range(120):
        medium = f" {and_} ".join(random.sample(media, random.randint(1, 2)))
        medium += f" {on} {random.choice(['paper', 'canvas', 'board'])}" * (n % 3 > 0)
        title = f"{the} " * (n % 2) + f" {and_} ".join(random.sample(nouns, random.randint(1, 2)))
        lines.append(f':n{n} a :Thing ; :p "{medium}" ; rdfs:label "{title}" .')
    with reading(stored("".join(lines))) as store:
        groups = facets(store, PRINTS).groups
    words = {facet.filter.operand for group in groups for facet in group}
    assert not words & {on, and_, the}
    assert len(words & {*media}) >= 4


def test_the_words_of_addresses_and_of_the_folders_of_iris_are_no_facets():
    lines = [
        f":n{n} a :Thing ; :p <http://x.example/{('works', 'hubs')[n % 2]}/{n}> ; "
        f':q "http://x.example/{("resources", "agents")[n < 5]}/{n}", <http://x.example/fan_{n}> .'
        if n < 9
        else f":n{n} a :Thing ; :q <http://x.example/pump_{n}> ."
        for n in range(14)
    ]
    with reading(stored("".join(lines))) as store:
        found = [facet.filter for group in facets(store, PRINTS).groups for facet in group]
    assert {each.operand for each in found if each.test is Test.WORDS} == {"pump"}


def test_what_tells_the_options_apart_comes_before_what_only_halves_the_rows():
    texts = ["letter", *["plain"] * 4]
    kb = stored("".join(f':n{n} a :Note ; :p {n % 2} ; :q "{texts[n % 5]}" .' for n in range(60)))

    def first_path():
        with reading(kb) as store:
            found = facets(store, Selection("", CLASSES, stated=term(":Note")))
            return found.groups[0][0].filter.path

    assert first_path() == Path.of(term(":p"))
    score_all(kb)
    assert first_path() == Path.of(term(":q"))


def test_a_large_selection_is_judged_by_a_sample_and_a_rare_value_is_still_found(monkeypatch):
    monkeypatch.setattr(survey, "MOST_ROWS", 200)
    media = ["etching", "etching", "oil", "ink"]
    lines = [f':n{n} a :Thing ; :p "{media[n % 4]}" .' for n in range(1000)]
    kb = stored("".join(lines) + ':n7 :q [ :q "Rare albumen" ] .')
    with reading(kb) as store:
        [etchings, *_] = facets(store, PRINTS).groups[0]
        [[rare, _]] = [
            g for g in facets(store, PRINTS, "albu").groups if g[0].filter.path.steps[1:]
        ]
        narrowed = facets(store, PRINTS.narrowed(etchings.filter.opposite))
    assert narrowed.total == 500
    assert {facet.filter.operand for facet in narrowed.groups[0]} == {'"oil"', '"ink"'}
    assert (etchings.filter.operand, etchings.is_estimate) == ('"etching"', True)
    assert 400 <= etchings.size <= 600
    assert rare == (Filter(Path.of(term(":q"), term(":q")), Test.WORDS, "albumen"), 1, False)


def test_no_size_is_given_as_exact_where_a_hub_was_read_in_part():
    lines = [f':n{n} :q :hub ; :p "text {n}" .' for n in range(200)]
    kb = stored("".join(lines) + ":hub a :Thing . :other a :Thing . :n1 :q :other . :x a :Thing .")
    with reading(kb) as store:
        found = [facet for group in facets(store, PRINTS).groups for facet in group]
    assert found
    assert all(facet.is_estimate for facet in found)


def test_a_selection_names_a_question_or_a_long_shot():
    kb = stored(":a a :Thing . :b a :Note . :c a :Memo .")
    thing, note = term(":Thing"), term(":Note")
    with reading(kb) as store:

        def names(term_, **asked):
            rows = rows_of(store, Selection(term_ and term(term_), CLASSES, **asked))
            return "".join(local_name(subject) for subject, _ in rows)

        assert (names(":Print"), names(":Print", stated=thing)) == ("abc", "a")
        assert names(":Print", reach=Reach.SIBLING) == "bc"
        assert (names("", stated=note), names(":Print", stated=note)) == ("b", "")
