"""Curators accept the clear cases first, and reject little. That is no fair sample."""

from tests.narrower.ranking.test_examples import TITLES
from tests.narrower.ranking.upgrades import TRUSTED, kinds, suggested, upgraded
from tests.turtle import triple

OLD = ":portraits a skos:Concept ."
ADDED = kinds("portraits", "selfie", "sitting", "group", relation="skos:broader")
LEFT = [f":open{n}" for n in range(0, 60, 7)]


def gallery(word):
    """Sixty works with the word in their titles, and sixty without. All else is alike."""
    works = {f":named{n}": f"{word} {TITLES[n % 12]}" for n in range(60)}
    works |= {f":open{n}": f"{TITLES[n % 12]} {TITLES[n // 12]}" for n in range(60)}
    data = "".join(
        f"""{work} dct:subject :portraits ; rdfs:label "{title}" ; :by :artist{n % 2} ;
            :medium "{"oil" if n % 3 else "ink"} on paper" . """
        for n, (work, title) in enumerate(works.items())
    )
    return upgraded(OLD, ADDED, data)


def subjects(term, *works):
    return [triple(f"{work} dct:subject {term}") for work in works]


def test_accepts_that_a_title_led_to_make_nothing_likely_without_it():
    kb = gallery("Selfie")
    before = max(suggested(kb, work)["selfie"].score for work in LEFT)
    kb.decide(accept=subjects(":selfie", *(f":named{n}" for n in range(50))))
    assert suggested(kb, ":named55")["selfie"].confidence in TRUSTED
    assert max(suggested(kb, work)["selfie"].score for work in LEFT) <= before < 0.2


def test_nor_do_they_with_rejections_among_the_same_titles():
    kb = gallery("Selfie")
    kb.decide(
        accept=subjects(":selfie", *(f":named{n}" for n in range(40))),
        reject=subjects(":selfie", *(f":named{n}" for n in range(40, 55))),
    )
    assert max(suggested(kb, work)["selfie"].score for work in LEFT) < 0.4


def test_accepts_by_a_filter_teach_its_word_and_nothing_else():
    kb = gallery("Seated")
    kb.decide(accept=subjects(":sitting", *(f":named{n}" for n in range(50))))
    alike = suggested(kb, ":named55")["sitting"]
    assert alike.why.startswith('name has "seated" (accepted for 50 of 50 such)')
    assert alike.confidence in TRUSTED
    for work in LEFT:
        other = suggested(kb, work)["sitting"]
        assert other.score < 0.5
        assert not other.why.startswith(("subject", "by", "medium"))


def test_a_fair_sample_makes_a_common_term_likely_for_all():
    kb = gallery("Seated")
    decided = [f":{kind}{n}" for kind in ("named", "open") for n in range(1, 60, 2)]
    kb.decide(accept=subjects(":sitting", *decided), reject=subjects(":group", *decided))
    assert suggested(kb, ":open14")["sitting"].confidence in TRUSTED


def test_what_a_plain_title_was_given_says_nothing_of_a_variant_title():
    old = kinds("Title", "Variant")
    data = "".join(
        f':w{n} :title :t{n} . :t{n} a :{"Title" if n < 12 else "Variant"} ; :of "{n % 2}x" . '
        for n in range(16)
    )
    kb = upgraded(old, kinds("Title", "K1"), data)
    before = suggested(kb, ":t14")["K1"]
    kb.decide(accept=[triple(f":t{n} a :K1") for n in range(10)])
    assert suggested(kb, ":t14")["K1"] == before


def test_records_in_one_folder_are_no_namesakes():
    data = "".join(
        f"<http://example.org/{folder}/{n}> a :Work ; :{property_} :x . "
        for folder in ("works", "hubs")
        for n, property_ in enumerate(["once"] * 6 + ["weekly"] * 3)
    )
    kb = upgraded(":Work a owl:Class .", kinds("Work", "K1", "K2"), data)
    kb.decide(accept=[triple(f"<http://example.org/works/{n}> a :K1") for n in range(3)])
    assert suggested(kb, "<http://example.org/works/8>")["K1"].confidence not in TRUSTED
