"""The data migrations of Auer and Herre's evolution patterns.

Where the data does not have the shape that a pattern assumes, it is left alone and reported.
Merging a class into its parent is a generalization, and so is in `rewriting`.
"""

from collections.abc import Callable, Mapping

from narrower.plans.patterns import cardinality, deletion, links, reclassification
from narrower.plans.rewrite import Rewrite
from narrower.plans.steps import Step
from narrower.plans.versions import Versions

MIGRATIONS: Mapping[str, Callable[[Rewrite, Step, Versions], None]] = {
    "cut": deletion.cut,
    "delete_subtree": deletion.delete_subtree,
    "move_property": links.move_property,
    "split": links.split,
    "join": links.join,
    "to_instances": reclassification.to_instances,
    "to_classes": reclassification.to_classes,
    "cardinality": cardinality.report,
}
