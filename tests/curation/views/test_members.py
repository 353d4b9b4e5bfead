import re
from datetime import timedelta

import pytest
from django.contrib.auth.models import User
from django.test import Client
from django.utils import timezone

from kbstore.models import Invitation
from kbstore.queries.access import role_of
from kbstore.services.team import members
from narrower.errors import Conflict

SETTINGS = "/kb/demo/settings"
NEWCOMER = {"username": "nora", "password1": "tide tables", "password2": "tide tables"}


@pytest.fixture
def invite(signed_in):
    def link(role="curator"):
        response = signed_in("admin").post(SETTINGS, {"recipient": "<b>Nora</b>", "role": role})
        assert "<b>Nora" not in response.text
        return re.search(r'value="http://testserver(/join/[^"]+)"', response.text)[1]

    return link


def test_an_invitation_makes_one_new_member(invite, client, demo, signed_in):
    link = invite()
    assert link.split("/")[-1] not in str(Invitation.objects.values().get())
    assert link not in signed_in("admin").get(SETTINGS).text
    assert "Join Harbour Museum" in client.get(link).text
    assert client.post(link, NEWCOMER).url == "/kb/demo/"
    assert client.get("/account").status_code == 200
    assert role_of(User.objects.get(username="nora"), demo) == "curator"
    assert Client().post(link, {**NEWCOMER, "username": "other"}).status_code == 404


def test_a_signed_in_user_joins_with_a_post(invite, signed_in, cast, demo):
    link, outsider = invite("reviewer"), signed_in("outsider")
    outsider.get(link)
    assert role_of(cast["outsider"], demo) is None
    outsider.post(link)
    assert role_of(cast["outsider"], demo) == "reviewer"


def test_an_invitation_never_lowers_a_role_and_then_stays_unused(invite, signed_in, cast, demo):
    signed_in("admin").post(invite("viewer"))
    assert (role_of(cast["admin"], demo), Invitation.objects.count()) == ("admin", 1)


@pytest.mark.parametrize("wrong", [{"username": "ROOT"}, {"username": "a\0"}, {"password1": "x"}])
def test_a_refused_form_leaves_the_invitation_open(invite, client, wrong):
    assert client.post(invite(), {**NEWCOMER, **wrong}).status_code == 422
    assert Invitation.objects.exists()


def test_of_two_who_follow_one_link_at_once_the_second_gets_no_account(invite):
    invitation = members.open_invitation(invite().split("/")[-1])
    members.accept_as_new_user(invitation, "first", "tide tables", "")
    with pytest.raises(Conflict):
        members.accept_as_new_user(invitation, "second", "tide tables", "")
    assert not User.objects.filter(username="second").exists()


def test_an_invitation_ends_by_age_by_withdrawal_and_with_its_maker(
    invite, signed_in, cast, client
):
    root, link = signed_in("root"), invite()
    Invitation.objects.update(expires=timezone.now() - timedelta(seconds=1))
    assert client.get(link).status_code == 404
    link = invite()
    root.post(f"{SETTINGS}/invitations/{Invitation.objects.get().pk}/withdraw")
    assert client.get(link).status_code == 404
    link = invite("admin")
    root.post(f"{SETTINGS}/members/{cast['admin'].pk}", {"role": "reviewer"})
    assert client.get(link).status_code == 404


def test_roles_are_changed_and_taken_away(signed_in, cast, demo):
    admin, path = signed_in("admin"), f"{SETTINGS}/members/{cast['viewer'].pk}"
    assert admin.post(path, {"role": "king"}).status_code == 422
    admin.post(path, {"role": "reviewer"})
    assert role_of(cast["viewer"], demo) == "reviewer"
    admin.post(f"{path}/remove")
    assert role_of(cast["viewer"], demo) is None
    assert "not a member any more" in admin.post(path, {"role": "admin"}, follow=True).text
    assert role_of(cast["viewer"], demo) is None


def test_the_only_admin_cannot_step_down(signed_in, cast, demo):
    admin, own = signed_in("admin"), f"{SETTINGS}/members/{cast['admin'].pk}/remove"
    assert admin.post(own).status_code == 409
    admin.post(f"{SETTINGS}/members/{cast['reviewer'].pk}", {"role": "admin"})
    assert admin.post(own).url == "/"
    assert role_of(cast["admin"], demo) is None


@pytest.mark.parametrize("path", [SETTINGS, "/users"])
def test_more_members_take_no_more_queries(signed_in, demo, django_assert_num_queries, path):
    root = signed_in("root")
    root.get(path)  # The first request fills the caches.
    with django_assert_num_queries(99, exact=False) as few:
        root.get(path)
    expected = len(few)
    for number in range(10):
        members.set_role(demo, User.objects.create_user(f"user{number}"), "viewer")
    with django_assert_num_queries(expected):
        assert "user9" in root.get(path).text
