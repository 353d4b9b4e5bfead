"""`narrower.check`: what a new version breaks."""

import gzip
import json
import socket
import subprocess
import sys

import pytest
from markdown_it import MarkdownIt

import narrower
from narrower.errors import BadInput
from narrower.rdf.writing import write
from tests.turtle import PREFIXES, dataset, short

HEAD = "".join(f"@prefix {name}: <{PREFIXES[name]}> . " for name in ("", "owl", "rdfs", "xsd"))
HEAD += "@prefix sh: <http://www.w3.org/ns/shacl#> .\n"
BOTH = """:Work a owl:Class . :Agent a owl:Class . :Print rdfs:subClassOf :Work .
    :by a owl:ObjectProperty . """
OLD = BOTH + ":Firm rdfs:subClassOf :Agent . :title a owl:DatatypeProperty . :Toy a owl:Class ."
NEW = BOTH + ":Company rdfs:subClassOf :Agent . :name a owl:DatatypeProperty ."
DATA = ':quay a :Print ; :by :press ; :title "Quay" . :pier a :Print . :press a :Firm .'
PLAN = "action,old,new\nrename,:Firm,:Company\nrename,:title,:name\n"
QUERY = "PREFIX : <http://example.org/>\n"


@pytest.fixture
def check(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(shapes=(), queries=(), old=OLD, new=NEW, data=DATA, plan=PLAN):
        def saved(name, content):
            is_text = isinstance(content, str)
            head = HEAD if is_text and name.endswith("ttl") else ""
            (tmp_path / name).write_bytes((head + content).encode() if is_text else content)
            return name

        return narrower.check(
            *map(dataset, (old, new, data)),
            plan=plan if plan in (None, "auto") else saved("plan.csv", plan),
            shapes=[saved(f"s{number}.ttl", text) for number, text in enumerate(shapes)],
            queries=[saved(f"q{number}.rq", text) for number, text in enumerate(queries)],
        )

    return run


def names(report):
    return [
        (short(n.source), n.lines, short(n.term), n.fate, *map(short, n.successors))
        for n in report.preview.dependents.names
    ]


def violations(report):
    found = report.preview.dependents.violations
    return {(v.source, short(v.shape), v.constraint, *map(short, v.examples)) for v in found}


def test_a_plan_that_covers_the_data_leaves_no_finding(check):
    assert check().findings == 0
    report = check(plan=None)
    assert {short(left.term) for left in report.preview.leftovers} == {":Firm", ":title"}
    assert report.findings == 2


def test_misfits_and_clashes_count_and_refinements_do_not(check):
    finer = check(new=NEW + ":Etching rdfs:subClassOf :Print .")
    assert (finer.findings, finer.refinements) == (0, 2)
    stricter = (
        ":name rdfs:range xsd:integer . :Print rdfs:subClassOf :Agent ; owl:disjointWith :Agent ."
    )
    found = check(new=NEW + stricter).to_json()
    assert [misfit["reason"] for misfit in found["misfits"]] == ["datatype"]
    assert found["findings"] == 1 + len(found["clashes"]) > 1


def test_a_query_names_terms_only_outside_its_comments_strings_and_graphs(check):
    query = """# :Firm
        SELECT * FROM :Firm { ?w :by/:title ":Toy" .
          SERVICE <urn:elsewhere> { ?a a <http://example.org/Firm>, :Toy, wd:Q1 } ?w :title ?t }"""
    report = check(queries=[QUERY + query, QUERY + "LOAD <urn:x> ; DELETE WHERE { ?s a :Work }"])
    assert names(report) == [
        ("q0.rq", (3, 4), ":title", "renamed", ":name"),
        ("q0.rq", (4,), ":Firm", "renamed", ":Company"),
        ("q0.rq", (4,), ":Toy", "dropped"),
    ]
    assert report.notes == [
        "q0.rq: the prefix wd: is not declared, so its terms were not looked at."
    ]


def test_without_a_plan_the_likely_successor_is_named(check):
    terms = "v1:Pump a owl:Class . v1:Fan a owl:Class . v1:Valve a owl:Class ."
    query = f"ASK {{ ?s a <{PREFIXES['v1']}Pump> }}"
    report = check([], [query], terms, terms.replace("v1:", "v2:"), ":a a v1:Fan .", plan=None)
    assert names(report) == [("q0.rq", (1,), "v1:Pump", "dropped", "v2:Pump")]


def test_an_extension_that_builds_on_an_outdated_term(check):
    own = """:Press rdfs:subClassOf :Firm . :Fine rdfs:subClassOf :Work .
        :Titled rdfs:subClassOf [ owl:onProperty :title ; owl:minCardinality 1 ] ."""
    assert names(check(data=DATA + own)) == [
        (":Press", (), ":Firm", "renamed", ":Company"),
        (":Titled", (), ":title", "renamed", ":name"),
    ]


@pytest.mark.usefixtures("validating_here")
class TestShapes:
    TITLED = ":S sh:targetClass :Work ; sh:property [ sh:path :title ; sh:minCount 1 ] ."

    def test_only_new_violations_count(self, check):
        assert violations(check([self.TITLED])) == {("s0.ttl", ":S", "sh:minCount", ":quay")}

    def test_a_shape_that_would_silently_check_nothing(self, check):
        report = check(
            [":S sh:targetClass :Firm ;\n sh:property [ sh:path :by ; sh:maxCount 0 ] ."]
        )
        assert (names(report), violations(report)) == (
            [("s0.ttl", (2,), ":Firm", "renamed", ":Company")],
            set(),
        )
        assert "would check nothing" in report.render()

    def test_shapes_in_the_new_names_do_not_make_old_violations_new(self, check):
        shapes = """:S sh:targetClass :Company ; sh:property [ sh:path :name ; sh:minCount 1 ] .
            :T sh:targetClass :Work ;
              sh:sparql [ sh:select "SELECT $this { $this :name 'Quay' }" ] ."""
        assert check([shapes]).findings == 0

    def test_a_class_that_moves_and_shapes_in_two_files(self, check):
        first = ":S sh:targetSubjectsOf :by ; sh:property :P ."
        second = ":P sh:path :by ; sh:class :Agent ; sh:severity sh:Warning ."
        report = check([first, second], new=NEW.replace("rdfs:subClassOf :Agent", "a owl:Class"))
        assert violations(report) == {("s1.ttl", ":P", "sh:class", ":quay")}
        assert "sh:class of :by (warning)" in report.render()

    def test_the_ontologys_own_terms_are_no_records(self, check):
        shapes = (
            ":S sh:targetClass owl:Class ; sh:property [ sh:path rdfs:label ; sh:minCount 1 ] ."
        )
        assert check([shapes], new=NEW + ":Fresh a owl:Class .").findings == 0

    def test_closed_shapes_and_queries_see_properties_that_no_shape_names(self, check):
        shapes = '''
            :S sh:targetNode :press ; sh:closed true ; sh:ignoredProperties ( :by ) .
            :T sh:target [ a sh:SPARQLTarget ; sh:select "SELECT ?this { ?this a :Print }" ] ;
              sh:sparql [ sh:prefixes :T ; sh:select """SELECT $this { $this ?p "Quay"
                FILTER (?p != e:title) }""" ] ;
              sh:declare [ sh:prefix "e" ; sh:namespace "http://example.org/"^^xsd:anyURI ] .'''
        report = check([shapes])
        assert violations(report) == {("s0.ttl", ":T", "sh:sparql", ":quay")}
        assert names(report) == [("s0.ttl", (6,), ":title", "renamed", ":name")]

    @pytest.mark.parametrize("syntax", ["rdfxml", "jsonld", "gzip"])
    def test_other_syntaxes_give_the_same_without_lines(self, check, syntax):
        quads = dataset(HEAD + self.TITLED)
        packed = gzip.compress((HEAD + self.TITLED).encode())
        report = check([packed if syntax == "gzip" else b"".join(write(quads, syntax))])
        assert names(report) == [("s0.ttl", (), ":title", "renamed", ":name")]
        assert len(violations(report)) == 1

    def test_users_text_stays_text(self, check):
        message = "<img src=x> [a](http://x.invalid) @all\\n# \\u001b[31m"
        report = check([self.TITLED.replace("1 ]", f'1 ; sh:message "{message}" ]')])
        html = MarkdownIt().render(report.render("markdown"))
        assert "&lt;img src=x&gt; [a](http://x.invalid) @all # " in html
        assert "\x1b" not in report.render() + report.render("markdown") + report.render("json")
        assert json.loads(report.render("json")) == report.to_json()

    @pytest.mark.parametrize(
        ("shapes", "cause"),
        [
            (":S sh:targetClass :Work", "s0.ttl, line 2"),
            (DATA, "holds no SHACL shapes"),
            (b"ASK {}", "is a SPARQL query"),
            (":S sh:targetClass :Unused ; sh:property [ sh:minCount 1 ] .", "cannot be used"),
            (':S sh:targetClass :Unused ; sh:path :by ; sh:minCount "many" .', "minCount"),
            (':S sh:targetClass :Unused ; sh:pattern "(" .', "cannot be used"),
            (':S sh:targetNode :a ; sh:sparql [ sh:select "SELECT $this {" ] .', "not SPARQL 1.1"),
            (':S sh:targetNode :a ; sh:sparql [ sh:select "Hello" ] .', "in place of a SPARQL"),
        ],
    )
    def test_broken_shapes_are_refused_though_no_record_meets_them(self, check, shapes, cause):
        with pytest.raises(BadInput, match=cause):
            check([shapes])


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("", "not a SPARQL query"),
        ("<html></html>", "not a SPARQL query"),
        ("SELECT * {\n ?s ?p 'open }", "line 2: a string is not closed"),
        ("ASK { ?s ?p ?o }\n\nLIMIT many", "line 3: this is not SPARQL 1.1"),
        ("SELECT\xa0?s { ?s ?p ?o }", "line 1: .* no-break space"),
        ("ASK " + "{" * 2000 + "}" * 2000, "nested too deeply"),
    ],
)
def test_a_broken_query_is_refused(check, query, cause):
    with pytest.raises(BadInput, match=cause):
        check(queries=[query])


def test_markdown_stays_short_enough_for_a_pull_request(check):
    own = " ".join(f":Own{number} rdfs:subClassOf :Firm ." for number in range(500))
    report = check(data=DATA + own)
    assert "and 480 more" in report.render("markdown")
    assert report.render().count("is renamed") == report.findings == 500


@pytest.fixture
def listener():
    """An address on this machine, which must not have been called when the test ends."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        yield f"http://127.0.0.1:{server.getsockname()[1]}/"
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_imports_scripts_rules_and_saved_queries_are_not_followed(check, listener):
    shapes = f""":O owl:imports <{listener}> .
        :S sh:targetClass :Work ; sh:property [ sh:path :title ; sh:minCount 1 ] ;
          sh:js [ sh:jsFunctionName "f" ; sh:jsLibrary [ sh:jsLibraryURL "{listener}" ] ] ;
          sh:rule [ a sh:SPARQLRule ;
            sh:construct "CONSTRUCT {{ $this :title 1 }} {{ SERVICE <{listener}> {{}} }}" ] ."""
    queries = [f"LOAD <{listener}>", f"ASK FROM <{listener}> {{ SERVICE <{listener}> {{}} }}"]
    report = check([shapes], queries)
    assert violations(report) == {("s0.ttl", ":S", "sh:minCount", ":quay")}
    assert [note.split()[2] for note in report.notes] == ["imports", "rules", "JavaScript"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("place", "query"),
    [
        ("sh:sparql", "SELECT $this { SERVICE <URL> { $this ?p ?o } }"),
        ("sh:sparql", "SELECT $this { FILTER EXISTS { SERVICE#\\n<URL> { $this ?p ?o } } }"),
        ("sh:sparql", "SELECT $this FROM <URL> { $this ?p ?o }"),
        ("sh:target", "SELECT ?this FROM NAMED <URL> { GRAPH ?g { ?this ?p ?o } }"),
        ("sh:target", "SELECT ?this { SERVICE SILENT <URL> { ?this ?p ?o } }"),
    ],
)
def test_a_shapes_query_may_read_only_the_data(check, listener, place, query):
    select = query.replace("URL", listener)
    with pytest.raises(BadInput, match=r"SERVICE|FROM"):
        check([f':S sh:targetClass :Work ; {place} [ a sh:SPARQLTarget ; sh:select "{select}" ] .'])


@pytest.mark.slow
def test_the_validators_process_cannot_connect(listener):
    code = """import sys, urllib.request, narrower.dependents.validator as v
v._confine(); urllib.request.urlopen(sys.argv[1], timeout=5)"""
    ended = subprocess.run([sys.executable, "-c", code, listener], capture_output=True, text=True)
    assert "may not make a request" in ended.stderr


@pytest.mark.slow
def test_a_pattern_that_never_ends_meets_the_limit(check, monkeypatch):
    monkeypatch.setenv("NARROWER_MAX_VALIDATION_SECONDS", "3")
    with pytest.raises(BadInput, match="NARROWER_MAX_VALIDATION_SECONDS"):
        check([f':S sh:targetNode "{"a" * 60}!" ; sh:pattern "^(a+)+$" .'])
