"""The routes of the Instances tab."""

from django.urls import path

from curation.views import rules
from curation.views.instances import browsing, correcting

patterns = [
    path("instances", browsing.instances, name="instances"),
    path("instances/<int:number>", browsing.instance, name="instance"),
    path("instances/<int:number>/correct", correcting.correct, name="correct"),
    path("instances/options/<slug:field>", correcting.options, name="picker-options"),
    path("settings/rules", rules.rules, name="rules"),
]
