"""`narrower rewrite`, as a pipeline uses it."""

import pytest

HEAD = "@prefix m: <urn:m:> .\n"


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    texts = {
        "plan.csv": "action,old,new\nrename,m:Old,m:New\ninvert,m:has,m:of\n",
        "shapes.ttl": HEAD + "m:s m:targetClass m:Old ;\n  m:path m:has .\n",
        "count.rq": "PREFIX m: <urn:m:> ASK { ?x a m:Old }",
        "broken.ttl": HEAD + "m:a a m:Old",
    }
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    return lambda: {name for name, text in texts.items() if (tmp_path / name).read_text() != text}


def test_one_file_is_printed_and_what_is_left_is_listed(cli, files):
    result = cli("rewrite", "plan.csv", "shapes.ttl")
    assert result.stdout == HEAD + "m:s m:targetClass m:New ;\n  m:path m:has .\n"
    assert result.stderr.startswith("shapes.ttl:3: m:has: the plan's action invert cannot be done")
    assert files() == set()


def test_several_are_changed_in_place_or_if_one_is_broken_none(cli, files):
    cli("rewrite", "plan.csv", "shapes.ttl", "count.rq", status=2)
    refused = cli("rewrite", "plan.csv", "shapes.ttl", "broken.ttl", "--in-place", status=1)
    assert ("broken.ttl, line 2" in refused.stderr, files()) == (True, set())
    cli("rewrite", "plan.csv", "shapes.ttl", "count.rq", "--in-place")
    assert files() == {"shapes.ttl", "count.rq"}
    assert (
        "count.rq: 0 terms changed" in cli("rewrite", "plan.csv", "count.rq", "--in-place").stderr
    )
