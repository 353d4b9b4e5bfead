import html

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.html import strip_tags

from curation.demo import NEXT_VERSION
from kbstore.models import Draft
from narrower.plans import Plan
from narrower.rdf.terms import local_name
from tests.forms import form_with


class Admin:
    """The demo's admin on its Ontology tab. Paths are relative to that."""

    def __init__(self, client, run_jobs):
        self.client, self.run_jobs, self.home = client, run_jobs, "/kb/demo/ontology"

    def get(self, path="", **query):
        return self.client.get(self.home + path, query, follow=True)

    def text(self, path="", **query):
        response = self.get(path, **query)
        assert response.status_code == 200
        return self.text_of(response)

    @staticmethod
    def text_of(response):
        return " ".join(html.unescape(strip_tags(response.content.decode())).split())

    def post(self, path="", **data):
        draft = Draft.objects.values_list("pk", flat=True).first() or 1
        return self.client.post(self.home + path, {"draft": draft, **data}, follow=True)

    def work(self):
        """Does the queued jobs, and opens the page that the last one leads to."""
        return self.client.get(f"/jobs/{self.run_jobs().pk}", follow=True)

    def upload(self, text=None):
        self.post(schema=self.file("next.ttl", text or NEXT_VERSION.read_text()))
        return self.work()

    def apply(self, **data):
        self.post("/upgrade/preview/compute")
        self.work()
        self.apply_form().send(**data)
        return self.work()

    def apply_form(self):
        return form_with(self.get("/upgrade/preview"), "Apply")

    @staticmethod
    def file(name, content):
        return SimpleUploadedFile(name, content.encode() if isinstance(content, str) else content)

    @property
    def rows(self):
        steps = Plan.from_json(Draft.objects.get().plan).steps
        return {" ".join([s.action, local_name(s.old), local_name(s.new)]).strip() for s in steps}


@pytest.fixture
def admin(run_jobs, signed_in):
    return Admin(signed_in("admin"), run_jobs)
