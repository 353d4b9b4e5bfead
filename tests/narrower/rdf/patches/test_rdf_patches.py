import pytest
from hypothesis import given
from hypothesis import strategies as st

from narrower.errors import BadInput
from narrower.rdf.patches import rdf_patch, read_rdf_patch
from narrower.rdf.patches.rdf_patches import Credit, read_with_credits
from narrower.rdf.vocabulary import XSD
from tests.narrower.rdf.files import upload
from tests.narrower.rdf.strategies import quads, seeded


def read_content(content):
    with upload(content, "change.rdfp") as file:
        return read_rdf_patch(file)


@seeded(60)
@given(st.lists(quads, max_size=6, unique=True))
def test_a_patch_reads_back_the_same(statements):
    removed, added = statements[::2], statements[1::2]
    assert read_content(b"".join(rdf_patch(removed, added))) == (removed, added)


def test_rows_end_at_their_full_stop_and_labels_are_bracketed():
    patch = "TB . A <_:4d3a-1f:9b> <p:p>\n  <o:o> . A <s:s> <p:p> _:b1 . TC ."
    added = [("_:4d3a-1f_x3A_9b", "<p:p>", "<o:o>", ""), ("<s:s>", "<p:p>", "_:b1", "")]
    assert read_content(patch) == ([], added)
    assert b"A <s:s> <p:p> <_:b1> ." in b"".join(rdf_patch([], added))


def test_only_the_net_effect_of_committed_transactions_counts():
    patch = """H id <uuid:1> .
        TX .
        PA "e" "http://e.org/" .
        A <s:s> <p:p> "undone" .
        A <_:x> e:p 1.50 <g:g>.  # As Jena writes it.
        TC .
        TX .
        D <s:s> <p:p> "aborted" .
        TA .
        D <s:s> <p:p> "undone" .
        D _:x <p:p> "# no comment"@en.
    """
    assert read_content(patch) == (
        [("_:x", "<p:p>", '"# no comment"@en', "")],
        [("_:x", "<http://e.org/p>", f'"1.50"^^{XSD.decimal}', "<g:g>")],
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("TX .\nA <s:s> <p:p> <o:o> .\n", "cut short"),
        ("TX .\nA <s:s> <p:p> .\n", "change.rdfp, line 2: A needs three or four terms"),
        ('D "s" <p:p> <o:o> .', "line 1: only an object can be a literal"),
        ("A e:s <p:p> <o:o> .", "line 1: The prefix e:"),
        ("TC .", "line 1: TC is out of place"),
        ("INSERT DATA {}", "line 1: this is not RDF Patch"),
    ],
)
def test_faults(content, message):
    with pytest.raises(BadInput, match=message):
        read_content(content)


def read_credits(content):
    with upload(content, "change.rdfp") as file:
        return read_with_credits(file).credits


def test_credits_read_back_with_their_subjects_also_from_joined_patches():
    one, two, three = ((f"<s:{n}>", "<p:p>", '"# by 2"', "") for n in range(3))
    credits = [
        Credit("Zoë", 'A "file"\nsays so . TC .', "2025-03-14T16:30:00+00:00", "Did", {one[0]}),
        Credit("bob", subjects={one[0], three[0]}),
    ]
    written = b"".join(rdf_patch([one], [two, three], credits))
    assert read_content(written) == ([one], [two, three])
    assert read_credits(written) == credits
    assert read_credits(written.replace(b"\n", b"\r\n")) == credits
    later = [Credit("cy", subjects={two[0]})]
    assert read_credits(written + b"".join(rdf_patch([two], [], later))) == credits + later


def test_another_tools_headers_never_stop_a_patch():
    patch = (
        'H author_1 unknown:x . H reason_2 "alone" . H author "ann" .\n# by 7\nA <s:s> <p:p> 1 .'
    )
    assert read_credits(patch) == [Credit("ann")]
