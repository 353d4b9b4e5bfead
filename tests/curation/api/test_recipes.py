import pytest

from kbstore.archive.dumping import archive
from kbstore.archive.restoring import restore
from kbstore.models import RecipeRow
from kbstore.queries import reading
from kbstore.queries.recipes.reports import saved_reports
from tests import stores

OILS = {"term": "m:OilPainting", "filters": [{"path": "m:madeOf", "words": "oil"}]}
NEW = {**OILS, "name": "Oils", "decision": "accept"}


def test_a_recipe_is_saved_listed_and_applied_as_it_was_counted(script, demo):
    curator, before = script("curator"), stores.triples(demo)
    saved = curator.send("recipes", NEW)
    assert script("viewer").ask("recipes") == [saved]
    assert (saved["count"], saved["sentence"]) == (4, "made of contains “oil” → Oil painting")
    assert curator.send("matches", saved["group"])["fingerprint"] == saved["fingerprint"]

    storm = (stores.item("storm"), stores.RDF.type, stores.museum("OilPainting"))
    stores.decide(demo, "reject", storm)
    chosen = {"id": saved["id"], "fingerprint": saved["fingerprint"]}
    assert curator.send("recipes/apply", {"recipes": [chosen]}, 409)["found"] == 3
    [now] = curator.ask("recipes")
    assert now["counter_examples"] == [{"subject": storm[0], "object": None}]
    chosen["fingerprint"] = now["fingerprint"]
    assert curator.send("recipes/apply", {"recipes": [chosen]})["matched"] == 3
    assert len(stores.triples(demo) - before) == 3


@pytest.mark.parametrize(
    "change",
    [{"name": " "}, {"only": [{"subject": "c:storm"}]}, {"term": "m:pupilOf", "kind": "unrelated"}],
)
def test_what_would_not_mean_the_same_next_time_is_refused(script, change):
    script("curator").send("recipes", NEW | change, 422)
    assert not RecipeRow.objects.exists()


def test_recipes_are_archived_and_a_damaged_one_does_no_harm(script, demo, tmp_path):
    script("curator").send("recipes", NEW)
    (tmp_path / "kb.zip").write_bytes(b"".join(archive(demo)))
    with reading(restore("copy", tmp_path / "kb.zip").kb) as store:
        [(_, copy)] = saved_reports(store)
    assert (copy["name"], copy["author"], copy["count"]) == ("Oils", "curator", 4)

    RecipeRow.objects.update(definition={"filters": 1})
    assert script("viewer").ask("recipes")[0]["problem"] == "Its definition is damaged."
