"""A curator who reads the pages' HTML and presses their buttons, however long ago they loaded.

It knows nothing of what the forms' hidden fields mean, except for ticks, which it sets as the
page's script does.
"""

import json
from dataclasses import dataclass
from html.parser import HTMLParser
from xml.etree.ElementTree import TreeBuilder

from kbstore.models import Entry, Vote
from kbstore.queries import listing
from kbstore.storage.snapshot import reading

_VOID = {"input", "br", "meta", "link", "img"}


def museum(name):
    return f"<https://harbour.example/ontology#{name}>"


def item(name):
    return f"<https://harbour.example/collection/{name}>"


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.tree = TreeBuilder()
        self.tree.start("root", {})

    def handle_starttag(self, tag, attributes):
        self.tree.start(tag, {name: value or "" for name, value in attributes})
        if tag in _VOID:
            self.tree.end(tag)

    def handle_endtag(self, tag):
        if tag not in _VOID:
            self.tree.end(tag)

    def handle_data(self, data):
        self.tree.data(data)


def words(element):
    return " ".join("".join(element.itertext()).split())


def _is_sent(control):
    return control.get("type") not in ("radio", "checkbox") or "checked" in control.attrib


@dataclass
class Press:
    """A button's request, ready to be sent."""

    curator: "Curator"
    address: str
    fields: dict

    def send(self, **typed):
        client, headers = self.curator.client, {"HX-Request": "true"}
        return Page(self.curator, client.post(self.address, self.fields | typed, headers=headers))


class Page:
    def __init__(self, curator, response):
        parser = _Parser()
        parser.feed(response.text)
        self.curator, self.response, self.status = curator, response, response.status_code
        self.root = parser.tree.end("root")
        self._parents = {child: parent for parent in self.root.iter() for child in parent}

    @property
    def text(self):
        return words(self.root)

    @property
    def notice(self):
        return " ".join(map(words, self.root.iterfind(".//*[@role='status']")))

    def part(self, tag, containing):
        return next(each for each in self.root.iter(tag) if containing in words(each))

    def field(self, name):
        return self.root.find(f".//input[@name='{name}']")

    def buttons(self, label="", within=None):
        """Those that can be pressed, and whose name begins like this."""
        return [
            each
            for each in (self.root if within is None else within).iter("button")
            if (each.get("aria-label") or words(each)).startswith(label)
            and "disabled" not in each.attrib
            and not any("hidden" in above.attrib for above in self._upwards(each))
        ]

    def button(self, label, within=None):
        return self.request_of(self.buttons(label, within)[0])

    def press(self, label, within=None, **typed):
        return self.button(label, within).send(**typed)

    def request_of(self, button):
        form = next((each for each in self._upwards(button) if each.tag == "form"), button)
        fields = {
            each.get("name"): each.get("value", "")
            for each in (*form.iter("input"), button)
            if each.get("name") and _is_sent(each)
        }
        for name in {"row", "rest", "listed"} & fields.keys():
            inputs = form.iterfind(f".//input[@name='{name}']")
            fields[name] = [each.get("value") for each in inputs if _is_sent(each)]
        fields |= json.loads(button.get("hx-vals", "{}"))
        return Press(self.curator, button.get("hx-post") or form.get("hx-post"), fields)

    def unfold(self, label, within=None):
        """Press a button that loads a part in place. Returns the part, which the page gains."""
        button, request = self.buttons(label, within)[0], self.response.wsgi_request
        headers = {"HX-Request": "true", "HX-Current-URL": request.build_absolute_uri()}
        if address := button.get("hx-get"):
            part = Page(self.curator, self.curator.client.get(address, headers=headers))
        else:
            part = self.request_of(button).send()
        assert part.status == 200, part.text
        beside = next((each for each in self._upwards(button) if each.tag == "tr"), button)
        parent = self._parents[beside]
        if not address:
            parent.remove(beside)
        parent.append(part.root)
        self._parents |= {part.root: parent, **part._parents}
        return part

    def tick(self, name, ticked=True):
        """Tick or untick a row of a group, or the rest of one."""
        box = self.part("tr", name).find(".//input[@type='checkbox']")
        box.set("checked", "") if ticked else box.attrib.pop("checked", None)
        for button in self.root.iterfind(".//form[@id='groups']//button"):
            button.attrib.pop("disabled", None)

    def follow(self, label, within=None):
        links = (self.root if within is None else within).iter("a")
        address = next(each for each in links if label in words(each)).get("href")
        here = self.response.wsgi_request.path if address.startswith("?") else ""
        return Page(self.curator, self.curator.client.get(here + address, follow=True))

    def choose(self, radio):
        for each in self.root.iterfind(".//input[@name='chosen']"):
            each.attrib.pop("checked", None)
        radio.set("checked", "")

    def flip(self, box):
        """Tick or untick a row of the table."""
        ticking, flipped = box.attrib.pop("checked", None) is None, self.field("flipped")
        if ticking:
            box.set("checked", "")
        rows = {*filter(None, flipped.get("value").split("."))} ^ {box.get("data-row")}
        flipped.set("value", ".".join(rows))
        self._count(int(self.field("expected").get("value")) + (1 if ticking else -1))

    def untick_all(self):
        for box in self.root.iterfind(".//input[@data-row]"):
            box.attrib.pop("checked", None)
        self.field("ticked").set("value", "none")
        self.field("flipped").set("value", "")
        self._count(0)

    def _count(self, ticked):
        self.field("expected").set("value", str(ticked))
        for count in self.root.iterfind(".//*[@data-ticked]"):
            count.text = str(ticked)
        for button in self.root.find(".//form[@id='bulk']").iter("button"):
            button.attrib.pop("disabled", None) if ticked else button.set("disabled", "")

    def box(self, name):
        return self.part("tr", name).find(".//input[@data-row]")

    def _upwards(self, element):
        while element is not None:
            yield element
            element = self._parents.get(element)


class Curator:
    def __init__(self, client, kb):
        self.client, self.kb = client, kb

    def open(self, path):
        return Page(self, self.client.get(f"/kb/{self.kb.name}/{path}", follow=True))

    def number(self, term):
        with reading(self.kb) as store:
            return store.terms.id(term) - self.kb.base

    def table(self, name, query=""):
        kind = "class" if name[0].isupper() else "property"
        return self.open(f"curate/group?{kind}={self.number(museum(name))}&{query}")

    def question(self, name, query=""):
        """The page of the question about what has this term as its most specific one."""
        kind = "class" if name[0].isupper() else "property"
        return self.open(f"curate/question?{kind}=any&stated={self.number(museum(name))}&{query}")

    def focus(self, name, query=""):
        return self.open(f"curate/focus?at={self.number(item(name))}&{query}")


def stated(kb):
    with reading(kb) as store:
        return {quad[:3] for quad in store.quads(store.statements)}


def possible(kb, kind="all"):
    with reading(kb) as store:
        return {each.triple for each in listing.listing(store, kind)}


def open_votes():
    ends = ("subject__text", "predicate__text", "object__text")
    rows = Vote.objects.filter(outcome="open").values_list("user__username", "accept", *ends)
    return {(voter, accept, tuple(triple)) for voter, accept, *triple in rows}


def logged_rejections(kb):
    """Those of the newest changeset."""
    entries = Entry.objects.filter(changeset=kb.changesets.latest("id"), effect=2)
    return set(entries.values_list("subject__text", "predicate__text", "object__text"))


def everything(kb):
    return stated(kb), possible(kb), open_votes()
