"""The report of an upgrade."""

from ninja import Router

from curation.api.access import Member
from curation.pages import Request
from kbstore.models import Role
from kbstore.queries import reading
from kbstore.queries.report.upgrade_report import UpgradeReport, upgrade_report

router = Router(tags=["History"])


@router.get("/report", auth=Member(Role.VIEWER), response=UpgradeReport)
def report(request: Request, version: int | None = None) -> UpgradeReport:
    """The report of an upgrade, as `narrower kb report --json` prints it.

    Without a version, it is of the upgrade to the current one.
    """
    with reading(request.kb) as store:
        return upgrade_report(store, version)
