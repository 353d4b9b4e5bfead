"""Password links by mail, against a stand-in for a mail server on this machine."""

import pytest
from django.core.cache import cache
from django.test import Client

from tests.mail import receiving

KNOWN, UNKNOWN = "curator@harbour.example", "nobody@harbour.example"


@pytest.fixture
def mail_server(settings, cast):
    cache.clear()
    cast["curator"].email = KNOWN
    cast["curator"].set_password("tide tables")
    cast["curator"].save()
    with receiving() as server:
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = server.server_address
        settings.SENDS_MAIL = True
        yield server


def ask_for_link(address):
    """All that the asker is told."""
    page = Client().post("/password", {"email": address}, follow=True)
    told = [*page.context["messages"], *page.context["form"].non_field_errors()]
    return " ".join(map(str, told))


@pytest.mark.parametrize("step", ["GREETING", "MAIL", "RCPT", "DATA"])
def test_a_refused_mail_is_told_to_site_admins_and_can_be_tried_again(
    mail_server, signed_in, caplog, step
):
    mail_server.refuses, root = step, signed_in("root")
    told = ask_for_link(KNOWN)
    assert told == ask_for_link(UNKNOWN)
    assert "on its way" not in told
    assert ("nothing was sent" in told) == (step == "GREETING")
    assert "554 Relaying is not allowed" in caplog.text
    assert "554 Relaying is not allowed" in root.get("/users").text

    mail_server.refuses = None
    ask_for_link(KNOWN)
    [mail] = mail_server.mails
    assert "/password/" in mail
    assert "could not be mailed" not in root.get("/users").text


def test_a_server_that_took_the_mail_but_fails_to_say_goodbye_is_no_failure(mail_server):
    mail_server.refuses = "QUIT"
    assert "nothing was sent" not in ask_for_link(KNOWN)
    assert len(mail_server.mails) == 1
