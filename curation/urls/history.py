"""The routes of the History tab."""

from django.urls import path

from curation.views.history import changesets, log, patches, queries, rollback, states

patterns = [
    path("history", log.history, name="history"),
    path("history/prov", log.provenance, name="history-prov"),
    path("history/query", queries.query, name="history-query"),
    path("history/evoxml/<int:number>", queries.evoxml, name="history-evoxml"),
    path("history/patch", patches.patch, name="history-patch"),
    path("history/state/<int:number>", states.state, name="history-state"),
    path("history/<int:number>", changesets.changeset, name="changeset"),
    path("history/<int:number>/plan", changesets.plan, name="changeset-plan"),
    path("history/<int:number>/ontology", changesets.ontology, name="changeset-ontology"),
    path("history/<int:number>/affected", changesets.affected, name="changeset-affected"),
    path("history/<int:number>/rollback", rollback.rollback, name="rollback"),
]
