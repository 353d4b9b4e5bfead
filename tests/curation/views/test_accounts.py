"""Signing in, passwords, tokens, and the site admins' page."""

import re
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.core.cache import cache
from django.db.models import F
from django.test import Client
from django.urls import reverse

from curation.links import password_link
from kbstore.models import ApiToken
from kbstore.services.team import tokens

OLD, NEW = "tide tables", "ship's biscuit"
CHOSEN = {"new_password1": NEW, "new_password2": NEW}


@pytest.fixture
def curator(cast):
    user = cast["curator"]
    user.set_password(OLD)
    user.email = "curator@harbour.example"
    user.save()
    return user


def sign_in(password, name="curator", address="127.0.0.1"):
    form = {"username": name, "password": password}
    return Client().post("/sign-in", form, REMOTE_ADDR=address).status_code


def set_password(link):
    client = Client()
    response = client.get(link)
    return response.status_code == 302 and client.post(response.url, CHOSEN).url == "/"


def shown_once(response):
    return re.search(r'id="secret"[^>]* value="([^"]+)"', response.text)[1]


def test_guessing_pauses_one_name_from_one_address_for_a_while(curator, cast):
    assert [sign_in("guess") for _ in range(5)] == [200] * 4 + [429]
    assert sign_in(OLD) == 429
    assert sign_in("guess", name="viewer") == 200
    assert sign_in(OLD, address="127.0.0.2") == 302
    assert "guess" not in str(list(AccessAttempt.objects.values()))
    AccessAttempt.objects.update(attempt_time=F("attempt_time") - timedelta(minutes=16))
    assert sign_in(OLD) == 302


@pytest.mark.parametrize("name", ["", "a\0", "a" * 5000], ids=len)
def test_an_odd_name_is_just_refused(db, name):
    assert sign_in("guess", name) == 200


def test_a_site_admins_link_sets_a_password_once_and_ends_a_pause(curator, signed_in):
    assert [sign_in("guess") for _ in range(5)][-1] == 429
    link = shown_once(signed_in("root").post(f"/users/{curator.pk}", {"action": "link"}))
    assert set_password(link)
    assert not set_password(link)
    assert (sign_in(OLD), sign_in(NEW)) == (200, 302)


def test_a_knowledge_bases_admin_gets_no_such_link(curator, signed_in):
    assert signed_in("admin").post(f"/users/{curator.pk}", {"action": "link"}).status_code == 403


@pytest.mark.parametrize("who", ["MQ", "_", "%00", "OTk5OTk5OTk5OTk5OTk5OTk5OTk5OTk5OTk5"])
def test_a_made_up_link_sets_nothing(curator, client, who):
    assert "no longer works" in client.post(f"/password/{who}/set-password", CHOSEN).text


def test_a_link_is_mailed_once_and_not_to_the_host_that_was_asked_for(
    curator, client, settings, mailoutbox
):
    cache.clear()
    settings.SENDS_MAIL, settings.ALLOWED_HOSTS = True, ["*"]
    for email in (curator.email, curator.email, "nobody@harbour.example"):
        response = client.post("/password", {"email": email}, headers={"Host": "other.example"})
        assert response.url == "/sign-in"
    [mail] = mailoutbox
    assert "other.example" not in mail.body
    assert set_password(re.search(r"http://\S+", mail.body)[0])


def test_without_mail_the_page_says_whom_to_ask(curator, client, mailoutbox):
    assert "Ask a site admin" in client.post("/password", {"email": curator.email}).text
    assert not mailoutbox


def test_changing_the_password_ends_the_other_sessions(curator, signed_in):
    here, elsewhere = signed_in("curator"), signed_in("curator")
    assert here.post("/account/password", {"old_password": "no", **CHOSEN}).status_code == 422
    here.post("/account/password", {"old_password": OLD, **CHOSEN})
    assert (here.get("/account").status_code, elsewhere.get("/account").status_code) == (200, 302)
    assert sign_in(NEW) == 302


def test_changing_the_address_takes_the_password(curator, signed_in):
    for password, expected in (("no", curator.email), (OLD, "new@harbour.example")):
        form = {"email": "new@harbour.example", "password": password}
        signed_in("curator").post("/account/email", form)
        curator.refresh_from_db()
        assert curator.email == expected


def test_a_token_is_shown_once_stored_hashed_and_revoked_by_its_owner(curator, signed_in):
    client = signed_in("curator")
    token = shown_once(client.post("/account", {"name": "Nightly export"}))
    assert tokens.owner_of(token) == curator
    assert token not in client.get("/account").text + str(ApiToken.objects.values().get())
    revoke = f"/account/tokens/{ApiToken.objects.get().pk}/revoke"
    assert "not one of yours" in signed_in("root").post(revoke, follow=True).text
    assert tokens.owner_of(token) == curator
    assert "The token is revoked." in client.post(revoke, follow=True).text
    assert tokens.owner_of(token) is None
    assert "was revoked already" in client.post(revoke, follow=True).text


def test_a_deactivated_account_has_no_way_in_until_it_is_restored(curator, signed_in):
    session, root, link = signed_in("curator"), signed_in("root"), password_link(curator)
    root.post(f"/users/{curator.pk}", {"action": "deactivate"})
    assert (session.get("/account").status_code, sign_in(OLD)) == (302, 200)
    assert not set_password(link)
    root.post(f"/users/{curator.pk}", {"action": "restore"})
    assert sign_in(OLD) == 302


def test_restoring_an_account_revives_none_of_its_sessions(curator, signed_in):
    session, colleague, root = signed_in("curator"), signed_in("colleague"), signed_in("root")
    root.post(f"/users/{curator.pk}", {"action": "deactivate"})
    root.post(f"/users/{curator.pk}", {"action": "restore"})
    assert (session.get("/account").status_code, colleague.get("/account").status_code) == (
        302,
        200,
    )


def test_a_second_press_of_restore_signs_nobody_out(curator, signed_in):
    session = signed_in("curator")
    signed_in("root").post(f"/users/{curator.pk}", {"action": "restore"})
    assert session.get("/account").status_code == 200


def test_a_deactivated_user_gets_a_true_reason_that_shows_no_account(curator, signed_in):
    signed_in("root").post(f"/users/{curator.pk}", {"action": "deactivate"})
    attempts = [("curator", OLD), ("viewer", "guess"), ("nobody", "guess")]
    [reason] = {
        str(Client().post("/sign-in", {"username": name, "password": word}).context["form"].errors)
        for name, word in attempts
    }
    assert "or the account is deactivated" in reason


def test_no_link_is_made_that_a_deactivated_account_could_not_use(curator, signed_in):
    root = signed_in("root")
    root.post(f"/users/{curator.pk}", {"action": "deactivate"})
    assert "is deactivated" in root.post(f"/users/{curator.pk}", {"action": "link"}).text


def test_removing_a_member_twice_says_so(curator, signed_in):
    admin, remove = signed_in("admin"), reverse("member-remove", args=["demo", curator.pk])
    admin.post(remove)
    assert "is not a member any more" in admin.post(remove, follow=True).text


def test_the_site_keeps_one_site_admin(cast, signed_in):
    root, own = signed_in("root"), f"/users/{cast['root'].pk}"
    for action in ("demote", "deactivate"):
        assert root.post(own, {"action": action}).status_code == 409
    root.post(f"/users/{cast['admin'].pk}", {"action": "promote"})
    root.post(own, {"action": "demote"})
    assert (root.get("/users").status_code, signed_in("admin").get("/users").status_code) == (
        403,
        200,
    )
