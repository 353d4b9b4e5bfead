"""Where Celery meets the jobs."""

import logging
import time
from threading import Thread

from celery import shared_task
from celery.signals import worker_ready
from django.conf import settings
from django.db import connection

from kbstore.jobs import queue, runner, scoring

logger = logging.getLogger(__name__)


@shared_task(name=queue.RUN_JOB, ignore_result=True)
def run_job(job_id: int) -> None:
    runner.run(job_id)
    scoring.wake_scorer()


@shared_task(name=scoring.SCORE, ignore_result=True)
def score() -> None:
    scoring.run()


@worker_ready.connect
def start_sweeping(**_: object) -> None:
    """Start the sweep in a thread of this worker, so that a deployment needs no Celery beat."""
    Thread(target=_sweep_for_ever, daemon=True).start()


def _sweep_for_ever() -> None:
    while True:
        try:
            queue.sweep()
            scoring.sweep()
        except Exception:
            logger.exception("Looking for abandoned jobs failed")
        finally:
            connection.close()
        time.sleep(settings.JOB_SILENCE_SECONDS / 4)
