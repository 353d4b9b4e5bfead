"""Pictures are shown only from the hosts that an admin has allowed."""

import re

import pytest

from kbstore.models import KnowledgeBase
from tests import stores
from tests.turtle import dataset, term

DATA = """
    :quay a :Print ; :thumbnail <http://img.example/small> ;
        :scan <https://img.example/quay.JPG?w=9> .
    :dock a :Print ; :image [ :contentUrl "https://a.cdn.example/dock.png" ] ;
        :page <https://img.example/dock.html> .
    :odd a :Print ; :image <https://img.example.evil.example/a.png>, <https://img.example:81/a.png>,
        <https://img.example@evil.example/a.png>, "https://evil.example\\\\@img.example/a.png",
        <https://notcdn.example/a.png>, <javascript:alert(1)>, <data:image/png;base64,AA> .
"""


@pytest.fixture
def kb(db):
    kb = stores.create(dataset(":Print a rdfs:Class ."), dataset(DATA))
    stores.upgrade(kb, dataset(":Etching rdfs:subClassOf :Print ."))
    return kb


@pytest.fixture
def get(kb, admin_client):
    def get(path, name=":quay"):
        return admin_client.get(f"/kb/test/{path.format(stores.number(kb, term(name)))}")

    return get


def allow(client, hosts):
    return client.post("/kb/test/settings/general", {"votes_needed": 1, "picture_hosts": hosts})


def pictures(response):
    return re.findall(r'<img src="(?!/static)([^"]*)"', response.text)


def sources(response):
    return set(re.search("img-src ([^;]*)", response["Content-Security-Policy"])[1].split())


def test_none_is_shown_until_its_host_is_allowed(get):
    for page in (get("curate/focus?at={}"), get("instances/{}")):
        assert (pictures(page), sources(page)) == ([], {"'self'"})
        assert "Pictures from img.example are not shown" in page.text
    assert pictures(get("curate/group?class={}", ":Etching")) == []
    assert "<code>img.example</code>" in get("settings/general").text


def test_the_table_has_thumbnails_and_the_focus_view_the_large_picture(get, admin_client):
    allow(admin_client, "https://IMG.example/quay.jpg\r\n*.cdn.example, img.example")
    assert KnowledgeBase.objects.get().picture_hosts == ["img.example", "*.cdn.example"]
    table = get("curate/group?class={}", ":Etching")
    assert set(pictures(table)) == {"http://img.example/small", "https://a.cdn.example/dock.png"}
    hosts = {f"{s}://{h}" for s in ("http", "https") for h in ("img.example", "*.cdn.example")}
    assert sources(table) == {"'self'", *hosts}
    for path in ("curate/focus?at={}", "instances/{}"):
        assert pictures(get(path)) == ["https://img.example/quay.JPG?w=9"]
        assert pictures(get(path, ":odd")) == []
    assert sources(admin_client.get("/")) == {"'self'"}


@pytest.mark.parametrize("host", ["*", "*.org", "a.example;script-src", "'self'", "data:", "é.fr"])
def test_what_is_no_host_is_refused_and_never_reaches_the_header(get, admin_client, host):
    answer = allow(admin_client, f"img.example {host}")
    assert answer.status_code == 422
    assert "is not a host" in answer.text
    assert KnowledgeBase.objects.get().picture_hosts == []
    KnowledgeBase.objects.update(picture_hosts=[host, 7])
    assert sources(get("instances/{}")) == {"'self'"}
