"""The editor of complex changes, and where they then show."""

from kbstore.models import Job, Version
from narrower.changes.complex import READY_DEFINITIONS, parse_definitions

EDITOR = "/definitions"
OBO = READY_DEFINITIONS["obo"]
ADDED = """CREATE COMPLEX CHANGE New_link(x, y) {
  CHANGE LIST Add_Property_Instance(x, p, y) ;
}"""


def saved(kb):
    kb.refresh_from_db()
    return kb.definitions


def test_a_mistake_is_shown_in_place_and_nothing_is_saved(admin, demo):
    response = admin.post(EDITOR, text=ADDED.replace("p, y", "y").replace("\n", "\r\n"))
    assert (response.status_code, saved(demo)) == (422, "")
    assert "Line 2, column 15: " in admin.text_of(response)
    assert b"CHANGE LIST <mark>Add_Property_Instance(x, y) ;</mark>" in response.content


def test_ready_sets_join_the_text_and_each_other_without_being_saved(admin, demo):
    text = ADDED
    for name in (*READY_DEFINITIONS, "obo"):
        text = admin.post(EDITOR, text=text, ready=name).context["form"]["text"].value()
    sizes = [len(parse_definitions(ready).names) for ready in READY_DEFINITIONS.values()]
    assert len(parse_definitions(text).names) == 1 + sum(sizes)
    assert saved(demo) == ""


def test_a_text_is_tried_on_the_draft_before_it_is_saved(admin, demo, signed_in):
    admin.upload()
    sides = {"old_version": Version.objects.get(number=2).pk, "new_version": "draft", "try": ""}
    assert "Waiting for a worker" in admin.text_of(admin.post(EDITOR, text=OBO, **sides))
    tried = admin.work()
    assert "term = Model; Alternatives = Design model and Replica" in admin.text_of(tried)
    assert (tried.context["form"]["text"].value(), saved(demo)) == (OBO, "")

    admin.post(EDITOR, text=OBO)
    assert saved(demo) == OBO
    assert "Terms_merged" in admin.text_of(signed_in("viewer").get(admin.home + EDITOR))
    assert "were edited after this comparison" in admin.text("/upgrade/changes")
    admin.post("/upgrade/compare-again")
    review = admin.work()
    keys = [section.key for section in review.context["sections"]]
    assert keys.index("Term_retired_with_alternatives") < keys.index("your-data")
    only = admin.text("/upgrade/changes", show="Term_retired_with_alternatives")
    assert "m:Model oboInOwl:consider m:Replica" in only
    assert "Barometer" not in only


def test_a_text_is_tried_on_two_files_of_data(admin):
    def side(name):
        return admin.file(f"{name}.nt", f"<urn:x:ann> <urn:x:knows> <urn:x:{name}> .")

    for lacking in ({}, {"old": side("bob")}):
        assert admin.post(EDITOR, text=ADDED, **lacking, **{"try": ""}).status_code == 422
    assert not Job.objects.exists()
    admin.post(EDITOR, text=ADDED, old=side("bob"), new=side("cy"), **{"try": ""})
    assert "New link: x = ann; y = cy." in admin.text_of(admin.work())
