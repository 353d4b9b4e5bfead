"""What an admin should know of the files of a new version, beside those of the current one."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from narrower.checks.term_uses import use_counts
from narrower.rdf.indexed import IndexedData
from narrower.rdf.names import shorten
from narrower.rdf.terms import Term, local_name
from narrower.schema.modules import Module
from narrower.schema.ontology import Ontology
from narrower.schema.replacing import Replacement
from narrower.text import counted, such_as


def about_kept_files(old: Ontology, new: Ontology) -> Iterator[str]:
    """Signs that the new version's files do not go together."""
    if len(new.modules) > 1:
        yield from _dangling(new.replacement or Replacement.of(old.modules, new.modules), new)
    for added in new.replacement.added if new.replacement else ():
        yield from _about_added(added, [module for module in new.modules if module is not added])


def dropped_files(
    old: Ontology, new: Ontology, data: IndexedData, destination: Callable[[Term], Term]
) -> Iterator[str]:
    """The files that nothing takes the place of, though the data uses their terms.

    `destination` says where the plan sends a term.
    """
    unmatched = [] if new.replacement else Replacement.of(old.modules, new.modules).kept
    for module in unmatched:
        lost = (t for t in module.terms if all(destination(t) not in m.terms for m in new.modules))
        uses = use_counts(data, lost)
        if uses and not any(_has_namesakes(module, other) for other in new.modules):
            yield (
                f"This upload drops {module.name or 'a file'}, though the data uses "
                f"{len(uses):,} of its terms, in {counted(uses.total(), 'statement')}. "
                "To replace or add one file, keep the others (--keep-others)."
            )


def _dangling(matched: Replacement, new: Ontology) -> Iterator[str]:
    """The files that still name a term that another has lost."""
    lost_by: dict[Module, set[Term]] = {
        module: module.terms.difference(*(each.terms for each in matched.successors(module)))
        for module in matched.replaced
    }
    for loser, lost in lost_by.items():
        # A file that only declared another's term again has lost nothing.
        gone = lost.difference(*(m.describing(lost & m.terms) for m in new.modules)) if lost else ()
        for module in new.modules if gone else ():
            if module not in matched.successors(loser) and (
                named := module.named.intersection(gone)
            ):
                examples = such_as(sorted(named), partial(shorten, prefixes=new.prefixes))
                yield (
                    f"{module.name or 'A file'} still names {counted(len(named), 'term')} that "
                    f"{loser.name or 'another'} had and its new version lacks, {examples}. What it "
                    "puts below such a term is cut off from the rest, so it may need mending too."
                )


def _about_added(added: Module, others: Sequence[Module]) -> Iterator[str]:
    if not added.terms and all(added.subjects.isdisjoint(module.named) for module in others):
        yield f"{added.name} defines no class, no property and no concept. It may be data."
    for module in others:
        if _has_namesakes(module, added):
            yield (
                f"{added.name} is added beside {module.name}, but has most of that file's terms "
                "under another namespace. If it is its new version, choose that file as the one "
                "to replace (--replace)."
            )
        elif twice := added.defined_alike(module):
            yield (
                f"{added.name} is added beside {module.name}, which defines {len(twice):,} of its "
                "terms too. What either says of them will hold, and its other terms are no news. "
                "If it is that file's new version, choose that as the one to replace (--replace)."
            )


def _has_namesakes(module: Module, other: Module) -> bool:
    """Whether the other has most of its terms by their local names. Numbers are no names."""
    names = {name for name in map(local_name, module.terms - other.terms) if not name.isdigit()}
    return (
        bool(names)
        and len(names.intersection(map(local_name, other.terms))) > len(module.terms) / 2
    )
