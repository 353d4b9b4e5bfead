"""Finding classes and properties by the words that someone types."""

from narrower.rdf.terms import Term, local_name, value_of
from narrower.schema.glossary import Glossary
from narrower.text import folded


class Search:
    """Each word must be somewhere in the names, whatever its case, accents and apostrophes.

    >>> Search("builder's MODELE").matches("Modèle", "Builder\u2019s model")
    True
    """

    def __init__(self, text: str) -> None:
        self._typed = text.strip()
        self._words = folded(text).split()
        self._phrase = " ".join(self._words)

    def __bool__(self) -> bool:
        return bool(self._words)

    def matches(self, *names: str) -> bool:
        together = folded(" ".join(names)) if self._words else ""
        return all(word in together for word in self._words)

    def finds(self, term: Term, glossary: Glossary, *other_names: str) -> bool:
        """Whether it names the term: by its label, its synonyms, its local name or its IRI."""
        names = glossary.label(term), local_name(term), *glossary[term].synonyms, *other_names
        return self.matches(*names) or self._typed in (term, value_of(term))

    def equals(self, *names: str) -> bool:
        return bool(self) and self._phrase in map(folded, names)

    def begins(self, name: str) -> bool:
        """Whether the name begins with what was typed. Such names are listed first."""
        return folded(name).startswith(self._phrase)
