"""The command, the routes and the form for questions and advice."""

import json

from django.core.files.uploadedfile import SimpleUploadedFile

from kbstore.models import Adviser, Job
from tests import stores
from tests.curation.api.conftest import script  # noqa: F401
from tests.forms import form_with, text_of

HEADER = "subject,predicate,object,score\n"
ROW = "c:regatta,a,m:Watercolour,0.95\n"


def table(text=HEADER + ROW):
    return SimpleUploadedFile("scores.csv", text.encode())


def test_the_command_scores_and_then_prints_what_the_route_does(demo, cli, script):  # noqa: F811
    viewer = script("viewer")
    assert not viewer.ask("queue/totals")["scored"]
    found = json.loads(cli("kb", "questions", "demo", "--json").stdout)
    assert found == viewer.ask("queue")
    assert viewer.ask("queue/totals")["scored"]

    apart = [question["stated"] is None for question in found]
    assert apart == sorted(apart)
    expected = [question["expected"] for question in found if not question["highest"]]
    assert expected == sorted(expected, reverse=True)
    [paintings] = [
        q for q in found if q["stated"] == stores.museum("Painting") and not q["highest"]
    ]
    [oil] = [o for o in paintings["options"] if o["term"] == stores.museum("OilPainting")]
    possible = [t for t in stores.possible(demo, "refinement") if t[2] == oil["term"]]
    assert 0 < oil["expected"] < oil["possible"] == len(possible)
    assert "Painting, " in cli("kb", "questions", "demo").stdout


def test_advising_from_the_command_line(demo, cli, tmp_path):
    (path := tmp_path / "scores.csv").write_text(HEADER + ROW)
    assert "Took 1 score from “eye”" in cli("kb", "advise", "demo", path, "--name", "eye").stdout
    cli("kb", "advise", "demo", "--name", "eye", status=2)
    cli("kb", "advise", "demo", path, "--name", "eye", "--withdraw", status=2)
    cli("kb", "advise", "demo", "--name", "eye", "--withdraw")
    assert not Adviser.objects.exists()


def test_advising_through_the_api(run_jobs, script):  # noqa: F811
    admin = script("admin")
    assert admin.post("advice", {"name": " ", "table": table()}).status_code == 422
    assert admin.post("advice", {"name": "eye", "table": table()}).status_code == 202
    assert run_jobs().result["scores"] == 1
    admin.post("advice", {"name": "eye", "table": table(HEADER + "c:regatta,a,m:Print,7")})
    assert "row 2: the score" in run_jobs().error
    assert [(a["name"], a["scores"]) for a in admin.ask("advice")] == [("eye", 1)]
    assert admin.delete("advice?name=eye").json() == []
    assert admin.delete("advice?name=eye").status_code == 409


def test_advising_on_the_data_tab(signed_in):
    admin = signed_in("admin")
    form = form_with(admin.get("/kb/demo/data"), "Take its advice")
    refused = form.send(name="eye", table=table("subject,object\n"))
    assert "has no column predicate and score" in text_of(refused)
    form.send(name="<b>eye</b>", table=table())
    page = admin.get("/kb/demo/data")
    assert "&lt;b&gt;eye&lt;/b&gt;</strong>: 1 score" in page.text
    assert "Withdraw" not in signed_in("curator").get("/kb/demo/data").text
    form_with(page, "Withdraw").send()
    assert not Adviser.objects.exists()


def test_a_large_table_is_taken_by_a_job(run_jobs, signed_in):
    admin = signed_in("admin")
    form = form_with(admin.get("/kb/demo/data"), "Take its advice")
    sent = form.send(name="eye", table=table(HEADER + ROW * 5000))
    assert run_jobs().status == Job.Status.DONE
    assert "Took 1 score from “eye”" in text_of(admin.get(sent.url, follow=True))
