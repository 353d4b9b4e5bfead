"""Calling idle workers to help with an upgrade (see `storage/shared_upgrade.py`)."""

import logging

from celery import current_app

HELP_UPGRADE = "kbstore.help_upgrade"
_MOST_HELPERS = 7

logger = logging.getLogger(__name__)


def call_helpers(kb_id: int) -> None:
    """A message that is delivered late finds nothing to do."""
    try:
        for _ in range(_MOST_HELPERS):
            current_app.signature(HELP_UPGRADE, args=(kb_id,)).apply_async(retry=False)
    except Exception as error:  # Each broker has its own errors, and none may fail the upgrade.
        logger.warning("The upgrade goes on alone, since the broker cannot be reached: %s", error)
