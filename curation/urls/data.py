"""The routes of the Data tab."""

from django.urls import path

from curation.views.data import advice, files_out, loads, remotes, tab, worksheets

patterns = [
    path("data", tab.data, name="data"),
    path("data/export", files_out.export, name="export"),
    path("data/patch", files_out.patch, name="patch"),
    path("data/archive", files_out.archive, name="archive"),
    path("data/worksheet", worksheets.blank, name="worksheet"),
    path("data/decisions", worksheets.filled, name="worksheet-upload"),
    path("data/advice", advice.upload, name="advice-upload"),
    path("data/advice/withdraw", advice.remove, name="advice-withdraw"),
    path("data/load", loads.start, name="load"),
    path("data/preview", loads.preview, name="load-preview"),
    path("data/preview/<int:job>/apply", loads.apply, name="load-apply"),
    path("data/preview/<int:job>/again", loads.preview_again, name="load-again"),
    path("data/preview/<int:job>/follow-plans", loads.follow_plans, name="load-follow-plans"),
    path("data/preview/<int:job>/discard", loads.discard, name="load-discard"),
    path("data/pull", remotes.pull, name="pull"),
    path("data/push/check", remotes.check_push, name="push-check"),
    path("data/push/preview", remotes.push_preview, name="push-preview"),
    path("data/push", remotes.push, name="push"),
    path("data/map", loads.map_namespace, name="map-namespace"),
]
