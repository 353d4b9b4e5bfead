"""The routes of the Ontology tab."""

from django.urls import URLPattern, URLResolver, include, path

from curation.views.curate import opening
from curation.views.ontology import (
    changes,
    definitions,
    flow,
    front,
    plan,
    preview,
    rows,
    terms,
    versions,
)

upgrade = [
    path("changes", changes.changes, name="upgrade-changes"),
    path("changes/<str:group>/<int:position>", changes.change, name="upgrade-change"),
    path("hierarchy", changes.hierarchy, name="upgrade-hierarchy"),
    path("plan", plan.plan, name="upgrade-plan"),
    path("plan/fields", rows.fields, name="upgrade-fields"),
    path("plan/terms", rows.term_options, name="upgrade-terms"),
    path("plan/download", plan.download_plan, name="upgrade-plan-file"),
    path("preview", preview.preview, name="upgrade-preview"),
    path("preview/compute", preview.compute, name="upgrade-compute"),
    path("apply", preview.apply, name="upgrade-apply"),
    path("compare-again", flow.compare_again, name="upgrade-again"),
    path("discard", flow.discard, name="upgrade-discard"),
]

patterns: list[URLPattern | URLResolver] = [
    path("ontology", front.ontology, name="ontology"),
    path("ontology/demo-version", front.review_demo_version, name="demo-version"),
    path("ontology/imports", front.supply_import, name="supply-import"),
    path("ontology/retired", terms.retired, name="retired"),
    path("ontology/tree", terms.tree, name="term-tree"),
    path("ontology/terms/<int:number>", terms.term, name="term"),
    path("ontology/terms/<int:number>/open", opening.opening, name="opening"),
    path("ontology/versions/<int:number>", versions.version, name="version"),
    path("ontology/versions/<int:number>/plan", versions.download_plan, name="version-plan"),
    path("ontology/definitions", definitions.editor, name="definitions"),
    path("ontology/upgrade/", include(upgrade)),
]
