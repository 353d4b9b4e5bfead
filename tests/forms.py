"""Sending a page's form as a browser would, however long ago the page was loaded."""

from dataclasses import dataclass, field
from html import unescape
from html.parser import HTMLParser
from urllib.parse import urldefrag, urljoin

from django.test import Client
from django.utils.html import strip_tags


@dataclass
class Form:
    client: Client
    action: str
    fields: dict = field(default_factory=dict)

    def send(self, **typed):
        return self.client.post(self.action, self.fields | typed)


class _Controls(HTMLParser):
    """Collects each form's address and the inputs and buttons that belong to it."""

    def __init__(self):
        super().__init__()
        self.actions, self.inputs, self.buttons = {}, [], []
        self._form = self._button = None

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self._form = given.get("id", len(self.actions))
            self.actions[self._form] = given.get("action")
        elif tag == "input":
            self.inputs.append({"form": self._form, **given})
        elif tag == "button":
            self._button = {"form": self._form, "text": "", **given}
            self.buttons.append(self._button)

    def handle_data(self, data):
        if self._button:
            self._button["text"] += data

    def handle_endtag(self, tag):
        if tag == "button":
            self._button = None


def form_with(response, button):
    """The form that the button with this text sends, or None if the page has no such button."""
    controls = _Controls()
    controls.feed(response.text)
    pressed = next((each for each in controls.buttons if each["text"].strip() == button), None)
    if not pressed:
        return None
    fields = {
        each["name"]: each.get("value") or ""
        for each in (*controls.inputs, pressed)
        if each["form"] == pressed["form"] and "name" in each and each.get("type") != "file"
        if each.get("type") not in ("radio", "checkbox") or "checked" in each
    }
    action = pressed.get("formaction") or controls.actions[pressed["form"]]
    address = urljoin(response.wsgi_request.get_full_path(), action or "")
    return Form(response.client, urldefrag(address).url, fields)


def text_of(response):
    return " ".join(unescape(strip_tags(response.text)).split())
