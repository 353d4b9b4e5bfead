"""What earlier upgrades would have asked about incoming records, had those been there all along."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from narrower.arrays import NONE, Groups, Numbers, looked_up, pair_keys
from narrower.loading.earlier_plans import Migration
from narrower.possibilities.census import Census
from narrower.possibilities.population import Population
from narrower.possibilities.profiles import LinkProfile, Profile
from narrower.possibilities.transition import Transition
from narrower.possibilities.value_transition import PartRows, ValueTransition
from narrower.rdf.dataset import Dataset, TermTable
from narrower.rdf.terms import Term
from narrower.schema.schema import Schema


@dataclass(frozen=True, eq=False)
class Asked:
    """A file's instances with their possibilities. Each method gives them in another schema."""

    population: Population
    own_labels: Mapping[Term, Term]
    """For the blank nodes that the load gives other labels, those of the file."""

    @classmethod
    def of(
        cls,
        stages: Sequence[Dataset],
        migrations: Sequence[Migration],
        labels: Mapping[Term, Term],
        *,
        conditional: bool = True,
    ) -> "Asked":
        """Take a file's instances through the earlier upgrades, to find what is possible for them.

        `stages` holds the file before each upgrade's plan, and after the last one.
        """
        population = None
        for migration, before, after in zip(migrations, stages, stages[1:], strict=False):
            stored, next_stored = migration.schemas()
            old, new = _with_terms_of(before, stored), _with_terms_of(after, next_stored)
            census = Census.take(old, before, frozenset())
            if population is None:
                population = Population.specific(old, before.terms, census)
            else:
                unopened = Transition(
                    population.schema, old, new_terms_open=False, conditional=conditional
                )
                population = population.after(unopened, census)
            # An export that has taken accepted terms in must not make those look old.
            mapping, early = migration.plan.mapping, old.axioms.terms_not_shared_with(stored.axioms)
            news = {term for term in early if next_stored.defines(term)}
            news -= set(mapping.renames.values())
            # And a term that only the file has was asked of nobody.
            own = new.axioms.terms_not_shared_with(next_stored.axioms)
            settled = migration.settled() | own
            mapping = replace(mapping, opened=mapping.opened | news - settled, settled=settled)
            transition = Transition(
                old, new, new_terms_open=True, mapping=mapping, conditional=conditional
            )
            population = population.renamed(mapping.renames)
            population = population.after(transition, Census.take(new, after, frozenset()))
        assert population is not None
        return cls(population, {label: own for own, label in labels.items()})

    def profiles(self, terms: Iterable[Term], schema: Schema) -> Groups[Profile]:
        carrying, instances = self._into(schema), self.population.instances
        index = np.append(instances.padded(len(self.population.terms)), NONE)[self._numbers(terms)]
        return Groups([carrying.carried_profile(each) for each in instances.values], index)

    def links(
        self, subjects: Iterable[Term], objects: Iterable[Term], schema: Schema
    ) -> Groups[LinkProfile]:
        carried, links = self._into(schema).carried_properties, self.population.links
        keys = pair_keys(self._numbers(subjects), self._numbers(objects))
        index = looked_up(self.population.pairs, links.index, keys)
        return Groups([LinkProfile(*map(carried, link)) for link in links.values], index)

    def parts(self, holders: Numbers, terms: TermTable, schema: Schema) -> PartRows:
        """The parts of the `holders`, which are pair keys of instance and property in `terms`."""
        rows, texts = self.population.values.rows, self.population.terms.texts
        labels = {own: label for label, own in self.own_labels.items()}
        nodes = (labels.get(texts[node], texts[node]) for node in rows.subjects.tolist())
        subjects = np.fromiter((terms.get(node, NONE) for node in nodes), np.int64)
        predicates = np.array([terms.get(p.predicate, NONE) for p in rows.parts.values], np.int64)
        carried = ValueTransition(self.population.schema, schema, new_terms_open=False).carried
        found = PartRows(subjects, Groups([*map(carried, rows.parts.values)], rows.parts.index))
        return found.only(np.isin(pair_keys(subjects, predicates[rows.parts.index]), holders))

    def _into(self, schema: Schema) -> Transition:
        return Transition(self.population.schema, schema, new_terms_open=False)

    def _numbers(self, terms: Iterable[Term]) -> Numbers:
        number, own = self.population.terms.get, self.own_labels.get
        return np.fromiter((number(own(term, term), NONE) for term in terms), np.int64)


def _with_terms_of(data: Dataset, schema: Schema) -> Schema:
    axioms = schema.axioms.with_terms(*data.term_counts())
    return Schema(axioms) if axioms.terms_not_shared_with(schema.axioms) else schema
