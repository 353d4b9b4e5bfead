import csv
from io import BytesIO, StringIO
from zipfile import ZipFile

import openpyxl
import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from curation.demo import COLLECTION, NEXT_VERSION
from curation.downloads import download
from kbstore.models import KnowledgeBase, Vote
from kbstore.queries.data.export import export
from kbstore.services.data.loads import load_data
from narrower.rdf.writing import FORMATS
from tests import stores
from tests.turtle import dataset

DATA = "/kb/demo/data"


def upload(content, name):
    file = BytesIO(content if isinstance(content, bytes) else content.encode())
    file.name = name
    return file


def worksheet_rows(client, query=""):
    text = client.get(f"{DATA}/worksheet?format=csv{query}").getvalue().decode("utf-8-sig")
    return list(csv.DictReader(StringIO(text)))


def send_back(client, rows):
    output = StringIO()
    writer = csv.DictWriter(output, rows[0])
    writer.writeheader()
    writer.writerows(rows)
    file = upload(output.getvalue(), "filled.csv")
    return client.post(f"{DATA}/decisions", {"worksheet": file}, follow=True)


def triple_of(row):
    return row["subject"], row["predicate"], row["object"]


@pytest.fixture
def preview(run_jobs, signed_in):
    """Uploads a file as the admin, and gives the job and its preview."""

    def preview_of(content, **fields):
        client, fields = signed_in("admin"), {"mode": "add", "assume": "specific", **fields}
        started = client.post(f"{DATA}/load", {"data": upload(content, "new.ttl"), **fields})
        job = run_jobs()
        return job, client.get(started.url, follow=True).text

    return preview_of


def test_each_role_sees_and_may_do_its_own(signed_in):
    buttons = ("Download", "Take its decisions", "Get the archive", "Add or replace data")
    for role, offered in (("viewer", 1), ("reviewer", 2), ("admin", 4)):
        text = signed_in(role).get(DATA).text
        assert tuple(button for button in buttons if button in text) == buttons[:offered]
    reviewer, outsider = signed_in("reviewer"), signed_in("outsider")
    assert signed_in("viewer").post(f"{DATA}/decisions").status_code == 403
    for path in ("archive", "preview?job=1"):
        assert reviewer.get(f"{DATA}/{path}").status_code == 403
    for path in ("load", "map", "preview/1/apply", "preview/1/discard", "preview/1/follow-plans"):
        assert reviewer.post(f"{DATA}/{path}").status_code == 403
    for path in ("", "/export", "/patch", "/worksheet", "/archive"):
        assert outsider.get(DATA + path).status_code == 404


def test_downloads(demo, signed_in):
    client, accepted = signed_in("admin"), min(stores.possible(demo, "refinement"))
    stores.decide(demo, "accept", accepted)

    def fetched(path):
        response = client.get(f"{DATA}/{path}")
        return response["Content-Disposition"].split('"')[1], response.getvalue()

    assert fetched("export") == ("demo.ttl", b"".join(export(demo, "ttl")))
    for format in FORMATS.values():
        assert fetched(f"export?format={format.name}&at=")[0] == f"demo.{format.extension}"
    line = " ".join(accepted).encode()
    assert line in fetched("export?format=nt")[1]
    past = b"".join(export(demo, "nt", inferred=True, at=2))
    assert fetched("export?format=nt&at=2&inferred=on") == ("demo-at-2-inferred.nt", past)
    assert line not in past
    headers, _, rows = fetched("patch?since=2&format=rdf-patch")[1].partition(b"TX .\n")
    assert headers.startswith(b'H author_1 "tester" .\n')
    assert rows == b"# by 1\nA %b .\nTC .\n" % line
    assert b"INSERT DATA" in fetched("patch")[1]
    assert "manifest.json" in ZipFile(BytesIO(fetched("archive")[1])).namelist()


def test_malformed_parameters_are_refused(signed_in):
    client, huge = signed_in("admin"), "9" * 30
    for query in (
        *(f"export?{each}" for each in ("format=pdf", "at=0", "at=99", "at=x", f"at={huge}")),
        *(f"patch?{each}" for each in ("since=", "since=99", "format=%00")),
        *(f"worksheet?{each}" for each in ("top=0", f"top={huge}", "class=x", f"property={huge}")),
        *(f"preview?{each}" for each in ("", "job=7", f"job={huge}", "job=²")),
    ):
        assert client.get(f"{DATA}/{query}").status_code in (404, 422), query
    for path in ("load", "decisions", "map", f"preview/{huge}/apply"):
        assert client.post(f"{DATA}/{path}").status_code in (404, 409, 422), path


def test_a_refusal_late_in_rdf_xml_is_a_page_and_not_half_a_file(demo, signed_in):
    filler = "".join(f":a{n} :p {n} ." for n in range(500))
    load_data(demo, dataset(f"{filler} :z <http://example.org/1> 1 ."), stores.TESTER)
    response = signed_in("viewer").get(f"{DATA}/export?format=rdfxml")
    assert (response.status_code, "RDF/XML cannot express" in response.text) == (422, True)


def test_a_client_that_leaves_ends_the_read_transaction(transactional_db, demo):
    response = download(export(demo, "nt"), "demo.nt", "application/n-triples")
    assert connection.in_atomic_block
    response.close()
    assert not connection.in_atomic_block


def test_a_workbook_is_filled_in_and_sent_back(demo, signed_in):
    client = signed_in("curator")
    workbook = openpyxl.load_workbook(BytesIO(client.get(f"{DATA}/worksheet").getvalue()))
    header, *rows = workbook.active.values
    rows = [dict(zip(header, row, strict=True)) for row in rows]
    assert {*map(triple_of, rows)} == stores.possible(demo, "refinement")
    assert "Fishing fleet at dawn" in {row["instance"] for row in rows}
    for row, word in ((2, "Yes"), (len(rows) + 1, "no")):
        workbook.active.cell(row, header.index("decision") + 1, word)
    workbook.save(saved := BytesIO())
    client.post(f"{DATA}/decisions", {"worksheet": upload(saved.getvalue(), "filled.xlsx")})
    assert triple_of(rows[0]) in stores.triples(demo)
    assert triple_of(rows[-1]) not in stores.possible(demo)
    assert demo.changesets.latest("id").author == "curator"


def test_a_conflict_names_its_row_and_nothing_is_decided(demo, signed_in):
    client = signed_in("curator")
    rows = worksheet_rows(client, "&top=1")
    assert "has no row with yes or no" in send_back(client, rows).text
    stores.decide(demo, "reject", triple_of(rows[2]))
    before = stores.whole(demo)
    response = send_back(client, [row | {"decision": "yes"} for row in rows[:3]])
    assert response.status_code == 422
    assert "filled.csv, row 4" in response.text
    assert "tester rejected" in response.text
    assert stores.whole(demo) == before


def test_in_crowd_mode_a_worksheet_casts_votes(demo, signed_in):
    KnowledgeBase.objects.update(votes_needed=2)
    client, class_ = signed_in("curator"), min(stores.possible(demo, "refinement"))[2]
    rows = worksheet_rows(client, f"&class={stores.number(demo, class_)}")
    assert {row["object"] for row in rows} == {class_}
    assert "Recorded 1 vote" in send_back(client, [rows[0] | {"decision": "yes"}]).text
    assert Vote.objects.count() == 1


def test_a_fresh_export_is_previewed_and_applied_once(preview, demo, signed_in, run_jobs):
    client, storm = signed_in("admin"), stores.item("storm")
    stores.decide(demo, "accept", min(t for t in stores.possible(demo, "refinement") if storm in t))
    before = stores.whole(demo)
    job, text = preview(COLLECTION.read_text().replace("c:storm", "c:gale"), mode="replace")
    assert 'no match</dt><dd class="removed">1<' in text
    assert "Storm off the breakwater" in text
    assert "Open the preview" in client.get(DATA).text
    assert stores.whole(demo) == before

    applying = client.post(f"{DATA}/preview/{job.pk}/apply", {"reason": "Spring export"})
    repeat = client.post(f"{DATA}/preview/{job.pk}/apply", {"reason": "Spring export"})
    assert repeat.url == applying.url
    assert client.post(f"{DATA}/preview/{job.pk}/apply").status_code == 409
    run_jobs()
    text = client.get(applying.url, follow=True).text
    assert "Replaced the data" in text
    assert "Open the preview" not in text
    assert demo.changesets.latest("id").reason == "Spring export"
    assert storm not in {subject for subject, _, _ in stores.triples(demo)}


def test_complex_changes_come_first_and_a_preview_can_be_discarded(preview, demo, signed_in):
    definition = """CREATE COMPLEX CHANGE Relabelled(x) { CHANGE LIST Add_Label(x, l); };"""
    KnowledgeBase.objects.update(definitions=definition)
    job, text = preview('<urn:x:1> <http://www.w3.org/2000/01/rdf-schema#label> "<b>" .')
    assert job.result["changes"]["groups"][0]["title"] == "Relabelled"
    assert "<b>" not in text
    client = signed_in("admin")
    client.post(f"{DATA}/preview/{job.pk}/discard")
    assert client.post(f"{DATA}/preview/{job.pk}/apply").status_code == 409


def test_an_outdated_export_is_one_click_from_following(preview, demo, signed_in, run_jobs):
    client = signed_in("admin")
    assert (
        'name="ask_new" aria-describedby="id_ask_new_helptext" id="id_ask_new" checked'
        in client.get(DATA).text
    )
    stores.upgrade(demo, NEXT_VERSION, "auto")
    assert "plans of earlier upgrades" in client.get(DATA).text
    job, text = preview(COLLECTION.read_text(), mode="replace")
    assert "have not followed earlier upgrades" in text
    again = client.post(f"{DATA}/preview/{job.pk}/follow-plans")
    run_jobs()
    assert "nothing to apply" in client.get(again.url, follow=True).text


def test_a_near_namespace_is_one_click_from_being_mapped(run_jobs, demo, signed_in):
    near, client = "http://harbour.example/ontology#", signed_in("admin")
    load_data(demo, dataset(f":new a <{near}Painting> ; <{near}madeOf> :oil ."), stores.TESTER)
    assert "Map the namespace" in client.get(DATA).text
    assert "An admin can map it" in signed_in("curator").get(DATA).text
    started = client.post(f"{DATA}/map", {"namespace": near})
    run_jobs()
    text = client.get(started.url, follow=True).text
    assert f"Mapped {near}" in text
    assert "Map the namespace" not in text
    assert stores.museum("Painting") in {o for s, _, o in stores.triples(demo) if "/new" in s}


def test_queries_do_not_grow_with_the_findings(demo, signed_in):
    client, counts = signed_in("admin"), []
    for size in (2, 60):
        load_data(demo, dataset("".join(f":x a :Odd{n} ." for n in range(size))), stores.TESTER)
        client.get(DATA)
        with CaptureQueriesContext(connection) as queries:
            assert f"{size} terms that the ontology does not know" in client.get(DATA).text
        counts.append(len(queries))
    assert counts[0] == counts[1]
