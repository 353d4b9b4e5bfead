from django.urls import path

from curation.views.data import files_out, tab

patterns = [
    path("data", tab.data, name="data"),
    path("data/export", files_out.export, name="export"),
    path("data/patch", files_out.patch, name="patch"),
]
