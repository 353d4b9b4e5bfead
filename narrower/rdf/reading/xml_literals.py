"""XML literals in exclusive canonical form, https://www.w3.org/TR/xml-exc-c14n/."""

from narrower.rdf.reading.xml_parsing import XmlName
from narrower.rdf.xml_text import escape_attribute, escape_text


class XmlLiteral:
    """Gathers the content of an element with `rdf:parseType="Literal"`."""

    def __init__(self) -> None:
        self._pieces: list[str] = []
        self._scopes: list[dict[str, str]] = [{"": ""}]

    def __str__(self) -> str:
        return "".join(self._pieces)

    @property
    def has_open_element(self) -> bool:
        return len(self._scopes) > 1

    def start(self, name: XmlName, attributes: dict[XmlName, str]) -> None:
        """Open an element, declaring just those namespaces that it is the first to use."""
        scope = self._scopes[-1]
        used = {n.prefix: n.namespace for n in (name, *(a for a in attributes if a.prefix))}
        used.pop("xml", None)
        written = [
            (f"xmlns:{prefix}" if prefix else "xmlns", namespace)
            for prefix, namespace in sorted(used.items())
            if scope.get(prefix) != namespace
        ]
        in_order = sorted(attributes, key=lambda a: (a.namespace, a.local))
        written += [(attribute.written, attributes[attribute]) for attribute in in_order]
        rest = "".join(f' {key}="{escape_attribute(value)}"' for key, value in written)
        self._pieces.append(f"<{name.written}{rest}>")
        self._scopes.append(scope | used)

    def text(self, text: str) -> None:
        self._pieces.append(escape_text(text))

    def comment(self, text: str) -> None:
        self._pieces.append(f"<!--{text}-->")

    def end(self, name: XmlName) -> None:
        self._pieces.append(f"</{name.written}>")
        self._scopes.pop()
