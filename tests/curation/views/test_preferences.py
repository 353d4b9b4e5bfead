from kbstore.caller import Caller
from kbstore.models import KnowledgeBase, Membership, Vote
from kbstore.services.curating import decisions
from narrower.decisions.decision import Decision
from narrower.rdf.vocabulary import RDF
from tests import stores
from tests.stores import item, museum

GENERAL = "/kb/demo/settings/general"


def oil(name):
    return item(name), RDF.type, museum("OilPainting")


def vote(kb, user, triple, accept=True):
    decisions.decide(kb, [Decision.answering(triple, accept)], Caller.of(user))


def test_the_title_and_crowd_mode_are_saved(signed_in, demo):
    admin = signed_in("admin")
    for wrong in ("0", "many", "9" * 30):
        assert admin.post(GENERAL, {"title": "Quay", "votes_needed": wrong}).status_code == 422
    page = admin.post(GENERAL, {"title": "Quay", "votes_needed": 9}, follow=True)
    demo.refresh_from_db()
    assert (demo.title, demo.votes_needed) == ("Quay", 9)
    assert "only 5 can be cast" in page.text


def test_lowering_the_votes_applies_what_is_now_enough_and_leaves_disputes(signed_in, cast, demo):
    admin, before = signed_in("admin"), stores.triples(demo)
    admin.post(GENERAL, {"votes_needed": 3})
    for name in ("storm", "regatta", "net_menders"):
        vote(demo, cast["curator"], oil(name))
    vote(demo, cast["colleague"], oil("storm"))
    vote(demo, cast["colleague"], oil("regatta"), accept=False)

    assert "now enough" in admin.post(GENERAL, {"votes_needed": 2}, follow=True).text
    assert stores.triples(demo) - before == {oil("storm")}
    admin.post(GENERAL, {"votes_needed": 1})
    assert stores.triples(demo) - before == {oil("storm"), oil("net_menders")}
    assert (
        list(Vote.objects.filter(outcome="open").values_list("disputed", flat=True)) == [True] * 2
    )
    stores.assert_consistent(demo)


def test_deleting_takes_a_site_admin_and_the_typed_name(signed_in):
    path = "/kb/demo/settings/delete"
    assert signed_in("admin").post(path, {"name": "demo"}).status_code == 403
    assert signed_in("root").post(path, {"name": "Demo"}).status_code == 422
    assert KnowledgeBase.objects.exists()
    assert (
        "Deleted Harbour Museum" in signed_in("root").post(path, {"name": "demo"}, follow=True).text
    )
    assert not KnowledgeBase.objects.exists()
    assert not Membership.objects.exists()
