"""Connecting, pulling and pushing through the pages, the API and the commands."""

import re
import zipfile
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from kbstore.models import Job, KnowledgeBase, Remote
from kbstore.services.team import tokens
from narrower.rdf.vocabulary import RDF
from narrower.rdf.writing import write
from tests import stores
from tests.sparql_stores import oxigraph

SECRET = "s3cret-token"
OIL = (stores.item("storm"), RDF.type, stores.museum("OilPainting"))
NEWCOMER = (stores.item("new"), RDF.type, stores.museum("Painting"))
SMALL = b"<http://e/Work> a <http://www.w3.org/2002/07/owl#Class> ."


@pytest.fixture(scope="module")
def running():
    with oxigraph() as store:
        yield store


@pytest.fixture
def store(running, demo):
    """It holds the demo's data as that first came in."""
    running.update("DROP ALL")
    running.load(b"".join(write(iter(stores.quads(demo, at=1)), "nq", {})), "application/n-quads")
    return running


def holds(store, triple):
    return (*triple, "") in store.endpoint.quads()


def addresses(store):
    return {"store-query": store.endpoint.query, "store-update": store.endpoint.update}


def test_an_admin_pulls_and_pushes_by_way_of_previews(run_jobs, store, demo, signed_in):
    root, admin, pages = signed_in("root"), signed_in("admin"), f"/kb/{demo.name}"
    root.post(f"{pages}/settings/store", addresses(store) | {"store-secret": SECRET})
    root.post(f"{pages}/settings/store", addresses(store) | {"store-timeout": 30})
    assert Remote.objects.get().secret == SECRET
    stores.decide(demo, "accept", OIL)
    store.update(f"INSERT DATA {{ {' '.join(NEWCOMER)} }}")

    admin.post(f"{pages}/data/pull")
    job = run_jobs()
    assert "Take the store" in admin.get(f"/jobs/{job.pk}", follow=True).text
    admin.post(f"{pages}/data/preview/{job.pk}/apply")
    assert run_jobs().status == Job.Status.DONE
    assert {OIL, NEWCOMER} <= stores.triples(demo)

    admin.post(f"{pages}/data/push/check")
    checked = f"/jobs/{run_jobs().pk}"
    preview = admin.get(checked, follow=True).text
    assert "c:storm rdf:type m:OilPainting" in preview
    assert not holds(store, OIL)
    admin.post(f"{pages}/data/push")
    assert ((failed := run_jobs()).status, holds(store, OIL)) == (Job.Status.FAILED, False)
    assert "Nothing was changed here" in admin.get(f"/jobs/{failed.pk}").text
    fingerprint = re.search(r'name="fingerprint" value="([^"]+)"', preview)[1]
    admin.post(f"{pages}/data/push", {"fingerprint": fingerprint})
    assert "Pushed all up to" in admin.get(f"/jobs/{run_jobs().pk}", follow=True).text
    assert holds(store, OIL)
    assert "There has been a push since" in admin.get(checked, follow=True).text

    shown = [root.get(f"{pages}/{page}").text for page in ("settings/store", "data")]
    archive = zipfile.ZipFile(
        BytesIO(b"".join(root.get(f"{pages}/data/archive").streaming_content))
    )
    kept = [archive.read(name).decode() for name in archive.namelist()]
    assert not [text for text in (*shown, *kept, str([*Job.objects.values()])) if SECRET in text]


def test_a_stored_secret_is_not_sent_to_a_new_address(store, demo, signed_in):
    root, address = signed_in("root"), f"/kb/{demo.name}/settings/store"
    root.post(address, addresses(store) | {"store-secret": SECRET})
    root.post(address, addresses(store) | {"store-update": f"{store.root}/other"})
    assert Remote.objects.get().secret == ""


def test_a_site_admin_creates_a_knowledge_base_from_a_store(run_jobs, store, signed_in):
    form = {"name": "pulled", "assume": "specific", "schema": SimpleUploadedFile("o.ttl", SMALL)}
    root = signed_in("root")
    root.post("/new", form | addresses(store) | {"store-secret": SECRET})
    job = run_jobs()
    if job.result.get("question"):
        root.post(f"/jobs/{job.pk}/question", {"answer": "anyway"})
        job = run_jobs()
    kb = KnowledgeBase.objects.get(name="pulled")
    assert len(stores.quads(kb)) == len(store.endpoint.quads())
    assert [(remote.kb, remote.synced_by) for remote in Remote.objects.all()] == [(kb, "pull")]
    assert SECRET not in str(job.arguments)


def test_a_script_does_the_same(run_jobs, store, demo, cast):
    client = Client(headers={"Authorization": f"Bearer {tokens.issue(cast['root'], 'test')}"})

    def post(route, **body):
        return client.post(f"/api/kbs/{demo.name}/{route}", body, "application/json")

    connected = post(
        "remote", query=store.endpoint.query, update=store.endpoint.update, secret=SECRET
    )
    assert connected.json()["has_secret"]
    assert SECRET not in connected.text
    stores.decide(demo, "accept", OIL)
    assert post("push", dryrun=True).status_code == 422
    post("push", dry_run=True)
    post("push", fingerprint=run_jobs().result["fingerprint"])
    assert (run_jobs().status, holds(store, OIL)) == (Job.Status.DONE, True)
    post("pull")
    assert run_jobs().result["refresh"]["added"] == 0


def test_the_commands(store, demo, cli, monkeypatch, tmp_path):
    assert "not connected" in cli("kb", "push", demo.name, status=1).output
    options = ("--query", store.endpoint.query, "--update", store.endpoint.update)
    assert (
        "NARROWER_STORE_SECRET"
        in cli("kb", "remote", demo.name, *options, "--token", status=1).output
    )
    monkeypatch.setenv("NARROWER_STORE_SECRET", SECRET)
    assert "with a token" in cli("kb", "remote", demo.name, *options, "--token").output
    stores.decide(demo, "accept", OIL)
    assert "A push would send" in cli("kb", "push", demo.name, "--dry-run").output
    assert not holds(store, OIL)
    cli("kb", "push", demo.name)
    assert holds(store, OIL)
    assert "Nothing was changed" in cli("kb", "pull", demo.name).output

    (tmp_path / "o.ttl").write_bytes(SMALL)
    cli("kb", "create", "copy", "--schema", tmp_path / "o.ttl", *options)
    assert "nothing to push" in cli("kb", "push", "copy").output
