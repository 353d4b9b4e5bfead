"""The routes for curating and reviewing."""

from django.urls import path

from curation.views import misfits, review
from curation.views.curate import (
    bulk,
    filters,
    focus,
    groups,
    panel,
    questions,
    recipes,
    rows,
    sweeps,
)

patterns = [
    path("curate", questions.questions, name="curate"),
    path("curate/count", questions.work_left, name="work-left"),
    path("curate/unrelated", questions.unrelated, name="unrelated"),
    path("curate/look-alikes", groups.look_alikes, name="look-alikes"),
    path("curate/scoring", questions.scoring, name="scoring"),
    path("curate/likely", groups.likely, name="likely"),
    path("curate/question", groups.question, name="question"),
    path("curate/question/options", groups.options, name="question-options"),
    path("curate/question/rows", groups.more_rows, name="group-rows"),
    path("curate/row", rows.options_of_row, name="row-options"),
    path("curate/reject", sweeps.prospect, name="sweep"),
    path("curate/instances", questions.instances, name="open-instances"),
    path("curate/group", bulk.group, name="group"),
    path("curate/group/facets", filters.facet_list, name="group-facets"),
    path("curate/recipes", recipes.recipes, name="recipes"),
    path("curate/recipes/due", recipes.due, name="recipes-due"),
    path("curate/recipes/proposed", recipes.proposed, name="recipes-proposed"),
    path("curate/recipes/save", recipes.save, name="recipe-save"),
    path("curate/focus", focus.focus, name="focus"),
    path("curate/suggestions/<int:number>", panel.suggestions, name="suggestions"),
    path("curate/suggestions/<int:number>/terms", panel.terms, name="standings"),
    path("curate/suggestions/<int:number>/options", panel.options, name="browsed-options"),
    path("review", review.review, name="review"),
    path("review/misfits", misfits.misfits, name="misfits"),
]
