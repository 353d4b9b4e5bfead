"""A publisher's own properties for retiring terms."""

import pytest

from kbstore.models import Membership
from kbstore.queries import reading
from kbstore.storage.documents import ontology_of
from narrower import KnowledgeBase
from tests import stores
from tests.forms import form_with, text_of
from tests.narrower.plans.upgrades import lines_of
from tests.turtle import dataset, term, triple

pytestmark = pytest.mark.django_db

OLD = ":A a owl:Class . :B a owl:Class . :C a owl:Class ."
NEW = f'{OLD} :A :gaveWayTo :B . :C :withdrawn "2020" .'
DATA = ":x a :A . :y a :C ."


def test_the_next_upgrade_follows_them_and_its_version_keeps_them(cli):
    kb = stores.create(dataset(OLD), dataset(DATA))
    cli("kb", "retirement", kb.name, "--add", ":gaveWayTo", "replaced-by")
    cli("kb", "retirement", kb.name, "--add", ":withdrawn", "deprecated")
    stores.upgrade(kb, dataset(NEW), "auto")
    assert stores.quads(kb) == {(*triple(text), "") for text in (":x a :B", ":y a :C")}
    left = cli("kb", "retirement", kb.name, "--remove", ":withdrawn").stdout
    assert left == ":gaveWayTo: replaced-by\n"
    with reading(kb) as store:
        retired = {term(":A"), term(":C")}
        assert (
            store.schema.axioms.deprecated
            == ontology_of(store.version).axioms.deprecated
            == retired
        )


def test_in_the_library():
    kb = KnowledgeBase(dataset(OLD), dataset(DATA))
    assert not kb.plan(dataset(NEW)).steps
    kb.add_retirement_property(":gaveWayTo", "replaced-by")
    assert lines_of(kb.plan(dataset(NEW))) == {"replace :A :B"}


def test_the_page_refuses_a_property_that_every_term_has(cast, signed_in):
    kb = stores.create(dataset(OLD), dataset(DATA))
    Membership.objects.create(kb=kb, user=cast["admin"], role="admin")
    form = form_with(signed_in("admin").get(f"/kb/{kb.name}/settings/retirement"), "Add")
    assert "not a publisher's own" in text_of(
        form.send(property="rdfs:label", meaning="deprecated")
    )
    form.send(property=":withdrawn", meaning="deprecated")
    kb.refresh_from_db()
    assert kb.signs == {term(":withdrawn"): "deprecated"}
