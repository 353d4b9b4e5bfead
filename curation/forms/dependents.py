"""The form for shapes and saved queries."""

from django import forms

from curation.forms.uploads import FilesField


class DependentsForm(forms.Form):
    shapes = FilesField(required=False, help_text="SHACL, in any RDF syntax.")
    queries = FilesField(
        required=False, help_text="SPARQL 1.1, with one query or update to a file."
    )
