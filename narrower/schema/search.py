"""Finding terms by the words that someone types."""

from narrower.rdf.terms import Term, local_name, value_of
from narrower.schema.glossary import Glossary
from narrower.text import folded


class Search:
    """Words that someone typed, to be looked for in the names of terms.

    Each word must be somewhere in the names, whatever its case, accents and apostrophes.

    >>> Search("builder's MODELE").matches("Modèle", "Builder\u2019s model")
    True
    """

    def __init__(self, text: str) -> None:
        self._typed = text.strip()
        self.words = folded(text).split()
        self.phrase = " ".join(self.words)

    def __bool__(self) -> bool:
        return bool(self.words)

    def matches(self, *names: str) -> bool:
        together = folded(" ".join(names)) if self.words else ""
        return all(word in together for word in self.words)

    def finds(self, term: Term, glossary: Glossary, *other_names: str) -> bool:
        """Whether it names the term: by label, synonym, notation, local name or IRI."""
        entry = glossary[term]
        names = glossary.label(term), local_name(term), entry.notation, *entry.synonyms
        return self.matches(*names, *other_names) or self._typed in (term, value_of(term))

    def equals(self, *names: str) -> bool:
        return bool(self) and self.phrase in map(folded, names)

    def begins(self, name: str) -> bool:
        """Whether the name begins with what was typed. Such names are listed first."""
        return folded(name).startswith(self.phrase)
