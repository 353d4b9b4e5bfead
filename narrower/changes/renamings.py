"""Terms that are gone under their old names and live on under new ones.

The triples that only follow such a term go to its rename or its namespace move. The old version is
then read under the new names, so that only real changes remain.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Set
from itertools import chain

from narrower.changes.change import Change
from narrower.changes.delta import Delta, translated
from narrower.changes.matching import Findings, Match, Matcher, MatchKind, Mismatch
from narrower.changes.version import ComparedVersion
from narrower.rdf.blank_groups import BlankGroup, blank_groups, paired_groups, with_blank_nodes
from narrower.rdf.terms import Term, Triple, iri


class Renamings:
    def __init__(self, findings: Findings, new: ComparedVersion) -> None:
        self.names = {term: image for move in findings.moves for term, image in move.terms.items()}
        self.other_matches: list[Match] = []
        """Those that are more than a new name."""
        self._moves: dict[Term, Change] = {}
        self._renames: dict[Term, Change] = {}
        self._added: dict[Change, list[Triple]] = defaultdict(list)
        self._deleted: dict[Change, list[Triple]] = defaultdict(list)

        for move in findings.moves:
            change = Change("Move_Namespace", (iri(move.old), iri(move.new)), (), (), move.evidence)
            self._moves.update(dict.fromkeys(move.terms, change))
        for match in findings.matches:
            if match.matcher is Matcher.NAMESPACE:
                continue
            term, successor = match.old[0], match.new[0]
            if match.mismatch in (Mismatch.REVERSED, Mismatch.INVERSE):
                continue  # To call it a rename would hide that the meaning is the opposite.
            if match.kind is MatchKind.RENAME and self.names.get(term, term) not in new.described:
                self.names[term] = successor
                name = f"Rename_{match.sort}"
                self._renames[term] = Change(name, (term, successor), (), (), match.evidence)
            else:
                self.other_matches.append(match)

    def changes(self) -> Iterator[Change]:
        for change in dict.fromkeys((*self._moves.values(), *self._renames.values())):
            added, deleted = sorted(self._added[change]), sorted(self._deleted[change])
            yield change._replace(added=tuple(added), deleted=tuple(deleted))

    def absorb(self, delta: Delta, old: Set[Triple], new: Set[Triple]) -> Delta:
        """Take the triples that differ only in names, and return the rest."""
        added, deleted = set(delta.added), set(delta.deleted)
        for triple in sorted(deleted, key="".join):
            image = translated(triple, self.names)
            if image in new and (change := self._change_for(triple)):
                deleted.remove(triple)
                self._deleted[change].append(triple)
                if image in added:
                    added.remove(image)
                    self._added[change].append(image)
        return Delta(added, deleted, *self._absorb_groups(delta, old))

    def _absorb_groups(
        self, delta: Delta, old: Set[Triple]
    ) -> tuple[list[BlankGroup], list[BlankGroup]]:
        originals = {node: group for group in delta.deleted_groups for node in group.nodes}
        images = [
            image
            for image in blank_groups({translated(t, self.names) for t in with_blank_nodes(old)})
            if (original := originals.get(image.nodes[0]))
            and set(original.nodes) == set(image.nodes)
        ]
        absorbed_old, absorbed_new = set(), set()
        for image, group in paired_groups(images, delta.added_groups)[0]:
            original = originals[image.nodes[0]]
            # The new name may stand in a shared node that the group uses.
            outside = {object_ for _, _, object_ in original.triples}.difference(original.nodes)
            used = [originals[node] for node in outside & originals.keys()]
            triples = sorted(triple for part in (original, *used) for triple in part.triples)
            if change := self._change_for(chain(*triples)):
                self._added[change] += group.triples
                self._deleted[change] += original.triples
                absorbed_new.add(group.nodes)
                absorbed_old.add(original.nodes)
        return (
            [group for group in delta.added_groups if group.nodes not in absorbed_new],
            [group for group in delta.deleted_groups if group.nodes not in absorbed_old],
        )

    def _change_for(self, terms: Iterable[Term]) -> Change | None:
        """The change that accounts for a triple with these terms: a rename, or else a move."""
        move = None
        for term in terms:
            if term in self._renames:
                return self._renames[term]
            move = move or self._moves.get(term)
        return move
