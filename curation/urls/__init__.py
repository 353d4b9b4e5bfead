"""The site's routes. Those of one knowledge base are grouped by the tab that they belong to."""

from django.urls import include, path

from curation import api
from curation.urls import accounts, curate, data, history, instances, ontology, settings
from curation.views import home, jobs, overview, progress, questions, report

knowledge_base = [
    path("", overview.overview, name="overview"),
    path("progress", progress.progress, name="progress"),
    path("report", report.report, name="report"),
    path("report/<int:number>", report.report, name="report-of-version"),
    *curate.patterns,
    *instances.patterns,
    *ontology.patterns,
    *data.patterns,
    *history.patterns,
    *settings.patterns,
]

urlpatterns = [
    path("", home.knowledge_bases, name="home"),
    path("healthz", home.health, name="health"),
    path("new", home.create, name="create"),
    path("jobs/<int:job>", jobs.follow, name="job"),
    path("jobs/<int:job>/cancel", jobs.cancel, name="job-cancel"),
    path("jobs/<int:job>/restart", jobs.restart, name="job-restart"),
    path("jobs/<int:job>/dismiss", jobs.dismiss, name="job-dismiss"),
    path("jobs/notices", jobs.notices, name="job-notices"),
    path("jobs/<int:job>/context", jobs.supply_context, name="job-context"),
    path("jobs/<int:job>/question", questions.question, name="job-question"),
    *accounts.patterns,
    path("api/", api.urls()),
    path("kb/<slug:kb>/", include(knowledge_base)),
]

handler400 = "curation.serving.failures.bad_request"
handler500 = "curation.serving.failures.server_error"
