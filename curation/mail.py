"""Mailing a link that sets a new password, without showing who has an account."""

import logging
from collections.abc import Sequence
from smtplib import SMTPRecipientsRefused, SMTPResponseException
from threading import BoundedSemaphore

from django.contrib.auth.models import User
from django.core.cache import cache
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.template.loader import render_to_string

from curation.links import password_link
from kbstore.services.team import accounts
from narrower.errors import Refusal

logger = logging.getLogger(__name__)

_SECONDS_BETWEEN_MAILS = 60
# Anyone may ask for a link, so a slow mail server must not be able to hold all the site's threads.
_SENDERS = BoundedSemaphore(2)


def send_password_links(users: Sequence[User]) -> None:
    """Mail each user a link, or refuse if the mail server cannot be used at all.

    It connects even when there is no user, so a refusal says nothing about an address. A failure
    of one mail would, so that is told only to site admins.
    """
    if not _SENDERS.acquire(blocking=False):
        raise Refusal("The mail server is busy, so nothing was sent. Try again in a minute.")
    try:
        with get_connection() as server:
            for user in users:
                _send(user, server)
            # The mails have gone or failed by now, however the server takes its leave.
            server.fail_silently = True
    except OSError as error:
        logger.error("The mail server of NARROWER_SMTP_URL cannot be used: %s", _reason(error))
        for user in users:
            accounts.record_mail(user, _reason(error))
        raise Refusal(
            "Narrower cannot use its mail server, so nothing was sent. "
            "Try again later, or ask a site admin for a link."
        ) from None
    finally:
        _SENDERS.release()


def _send(user: User, server: BaseEmailBackend) -> None:
    # One mail a minute, so that the form cannot flood an inbox.
    if not cache.add(key := f"reset-{user.pk}", True, _SECONDS_BETWEEN_MAILS):
        return
    context = {"user": user, "link": password_link(user)}
    subject = render_to_string("account/reset_subject.txt", context).strip()
    body = render_to_string("account/reset_mail.txt", context)
    try:
        EmailMessage(subject, body, to=[user.email], connection=server).send()
    except (OSError, ValueError) as error:
        cache.delete(key)
        logger.error("The password link for %s was not mailed: %s", user, _reason(error))
        accounts.record_mail(user, _reason(error))
    else:
        accounts.record_mail(user, None)


def _reason(error: Exception) -> str:
    """The mail server's own words, where it gave any."""
    if isinstance(error, SMTPRecipientsRefused):
        code, words = next(iter(error.recipients.values()))
    elif isinstance(error, SMTPResponseException):
        code, words = error.smtp_code, error.smtp_error  # type: ignore[assignment]
    else:
        return str(error) or type(error).__name__
    return f"{code} {words.decode(errors='replace') if isinstance(words, bytes) else words}"
