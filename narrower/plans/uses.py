"""How much some data uses each term of an ontology, in whichever position."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable

import numpy as np

from narrower.arrays import Numbers
from narrower.checks.term_uses import statements_using, subjects_using, use_counts
from narrower.rdf.dataset import OBJECT, SUBJECT, Dataset, without_repeats
from narrower.rdf.indexed import IndexedData
from narrower.rdf.terms import Term, datatype_of
from narrower.rdf.vocabulary import is_built_in
from narrower.schema.axioms import Axioms


class Uses:
    """Counts the statements that use a term as a predicate, an object or a literal's datatype.

    An individual or a concept is also used where the data describes it.
    """

    def __init__(self, data: IndexedData, *versions: Axioms) -> None:
        self._data, self._versions = data, versions
        self.literals: dict[Term, list[int]] = defaultdict(list)
        """The numbers of the literals of each datatype that is not built in."""
        # The search takes a scan of the terms, and few ontologies have datatypes of their own.
        if any(not is_built_in(term) for axioms in versions for term in axioms.datatypes):
            for number in data.own_literals().tolist():
                self.literals[datatype_of(data.terms.texts[number])].append(number)

    def counts(self, terms: Iterable[Term]) -> Counter[Term]:
        """The number of statements for each of these terms that is used."""
        data, terms = self._data, set(terms)
        counts, texts = use_counts(data, terms), data.terms.texts
        for literal, _, size in data.degrees(self.typed(terms), OBJECT).tolist():
            counts[datatype_of(texts[literal])] += size
        for node, _, size in data.degrees(self._individuals(terms), SUBJECT).tolist():
            counts[texts[node]] += size
        return counts

    def records(self, terms: Iterable[Term]) -> Counter[Term]:
        """For each of these terms, the number of subjects that carry it."""
        terms = set(terms)
        counts = subjects_using(self._data, terms)
        for datatype in terms & self.literals.keys():
            subjects = self._data.match(objects=self.typed([datatype]))[:, SUBJECT]
            counts[datatype] += len(np.unique(subjects))
        return counts

    def statements(self, terms: Collection[Term]) -> Dataset:
        data = self._data
        found = [
            statements_using(data, terms).quads,
            data.match(objects=self.typed(terms)),
            data.match(self._individuals(terms)),
        ]
        return Dataset(data.terms, without_repeats(np.concatenate(found)))

    def typed(self, datatypes: Iterable[Term]) -> Numbers:
        """The numbers of the literals that have one of these datatypes."""
        used = self.literals.keys() & datatypes if self.literals else ()
        return np.array([number for term in used for number in self.literals[term]], np.int32)

    def _individuals(self, terms: Iterable[Term]) -> Numbers:
        for axioms in self._versions:
            terms = set(terms) - axioms.classes - axioms.properties
        return self._data.numbers(terms)
