"""Single sign-on, against a provider on this machine."""

import os
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
import requests
from django.contrib.auth.models import User
from django.test import Client

from curation.links import password_link
from kbstore.models import SignOn
from kbstore.services.team import accounts, members
from tests import providers
from tests.forms import text_of


@pytest.fixture
def provider():
    with providers.provider() as server:
        yield server


@pytest.fixture(autouse=True)
def configured(settings, provider, cast):
    settings.OIDC_ISSUER, settings.OIDC_NAME = provider.issuer, "Staff login"
    settings.OIDC_CLIENT_ID, settings.OIDC_CLIENT_SECRET = providers.CLIENT_ID, providers.SECRET
    cast["curator"].email = "curator@harbour.example"
    cast["curator"].set_password("tide tables")
    cast["curator"].save()


def vouched(address, **answer):
    """The address on the site to which the provider sends the browser back."""
    back = requests.post(address, answer, allow_redirects=False, timeout=60).headers["Location"]
    return urlsplit(back)._replace(scheme="", netloc="").geturl()


def sign_on(sub, start="/sign-on", client=None):
    client = client or Client(headers={"Host": "localhost"})
    return client.get(vouched(client.get(start).url, sub=sub), follow=True)


def who(page):
    return page.context["user"].username


def test_a_newcomer_has_no_role_until_invited_and_is_the_same_user_next_time(demo, cast):
    page = sign_on("nora")
    assert (who(page), page.client.get("/kb/demo/").status_code) == ("nora", 404)
    nora = User.objects.get(username="nora")
    assert (nora.email, nora.has_usable_password()) == ("nora@staff.example", False)

    invitation = f"/join/{members.invite(demo, 'Nora', 'curator', cast['admin'])}"
    page = sign_on("nora", f"/sign-on?next={invitation}")
    assert "Join as nora" in page.text
    assert page.client.post(invitation, follow=True).context["may"]["curator"]


@pytest.mark.parametrize(("sub", "name"), [("namesake", "Curator2"), ("odd", "Zoë-O-Neill")])
def test_a_name_is_made_fit_and_gives_nobody_else_s_account(sub, name):
    assert who(sign_on(sub)) == name
    assert User.objects.get(username=name).email == ""


def test_someone_else_s_address_is_refused():
    page = sign_on("claimant")
    assert (who(page), SignOn.objects.count()) == ("", 0)
    assert "An account here has that e-mail address" in page.text


def test_a_deactivated_account_is_refused():
    accounts.set_active(sign_on("nora").context["user"], False)
    page = sign_on("nora")
    assert (who(page), "nora is deactivated" in page.text) == ("", True)


def test_an_answer_works_once_and_only_in_the_browser_that_asked():
    asking, other = (Client(headers={"Host": "localhost"}) for _ in range(2))
    back = vouched(asking.get("/sign-on").url, sub="nora")
    other.get("/sign-on")
    assert "not started in this browser" in other.get(back, follow=True).text
    assert who(asking.get(back, follow=True)) == "nora"
    asking.logout()
    assert who(asking.get(back, follow=True)) == ""


@pytest.mark.parametrize(
    "claims", [{"nonce": "x"}, {"aud": "other"}, {"iss": "https://x.example"}, {"exp": 1}, {}]
)
def test_a_token_that_is_not_for_this_request_or_not_the_provider_s_is_refused(provider, claims):
    provider.other_claims, provider.other_key = claims, None if claims else providers.new_key()
    page = sign_on("nora")
    assert (who(page), "cannot be trusted" in page.text) == ("", True)


def test_a_denial_and_a_provider_that_is_away_are_said(settings, caplog):
    client = Client(headers={"Host": "localhost"})
    page = client.get(vouched(client.get("/sign-on").url, deny="1"), follow=True)
    assert "did not sign you in. It said: access_denied" in page.text
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        settings.OIDC_ISSUER = f"http://127.0.0.1:{held.getsockname()[1]}"
        assert "Staff login could not be reached" in client.get("/sign-on", follow=True).text
    assert "refused" in caplog.text
    assert providers.SECRET not in caplog.text


@pytest.mark.parametrize("target", ["https://elsewhere.example/", "//elsewhere.example", "users"])
def test_it_leads_on_only_within_the_site(target):
    assert sign_on("nora", f"/sign-on?next={target}").redirect_chain == [("/", 302)]


def test_an_owner_connects_their_account_with_its_password():
    client = Client(headers={"Host": "localhost"})
    client.post("/sign-in", {"username": "curator", "password": "tide tables"})
    assert client.post("/account/sign-on", {"password": "wrong"}).status_code == 422
    address = client.post("/account/sign-on", {"password": "tide tables"}).url
    page = client.get(vouched(address, sub="claimant"), follow=True)
    assert "You can sign in through Staff login" in page.text
    assert who(sign_on("claimant")) == "curator"


def connect_by_link(user, sub, meanwhile=lambda: None):
    client = Client(headers={"Host": "localhost"})
    form = client.get(urlsplit(password_link(user)).path).url
    back = vouched(client.post(form, {"connect": "1"}).url, sub=sub)
    meanwhile()
    return client.get(back, follow=True)


def test_a_link_connects_an_account_unless_that_takes_another_members_sign_on(cast):
    assert who(sign_on("nora")) == "nora"
    assert who(connect_by_link(cast["reviewer"], "nora")) == who(sign_on("nora")) == "reviewer"
    page = connect_by_link(cast["admin"], "nora")
    assert (who(page), "belongs to the account reviewer" in page.text) == ("", True)
    lapsed = connect_by_link(cast["admin"], "odd", lambda: Client().force_login(cast["admin"]))
    assert (who(lapsed), "Begin again" in lapsed.text) == ("", True)


def test_with_passwords_off_none_signs_in_joins_or_is_set(settings, demo, cast):
    settings.PASSWORDS, settings.SENDS_MAIL, client = False, True, Client()
    invitation = f"/join/{members.invite(demo, 'Nora', 'curator', cast['admin'])}"
    link = client.get(urlsplit(password_link(cast["admin"])).path).url
    new = dict.fromkeys(("password1", "password2", "new_password1", "new_password2"), "sea charts")
    for address, form in (
        ("/sign-in", {"username": "curator", "password": "tide tables"}),
        (invitation, {"username": "new", **new}),
        (link, new),
        ("/password", {"email": "curator@harbour.example"}),
    ):
        assert 'type="password"' not in client.get(address).text
        answer = client.post(address, form)
        assert (answer.status_code, "turned off" in text_of(answer)) == (403, True), address
    assert who(connect_by_link(cast["root"], "nora")) == "root"


def test_without_a_provider_nothing_is_offered(settings):
    settings.OIDC_ISSUER = ""
    assert "Continue with" not in Client().get("/sign-in").text
    assert Client().get("/sign-on").status_code == 404


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"OIDC_ISSUER": "http://login.example", "OIDC_CLIENT_ID": "n"}, "must be like https://"),
        ({"OIDC_ISSUER": "https://login.example"}, "needs NARROWER_OIDC_CLIENT_ID"),
        ({"PASSWORDS": "off"}, "nobody could sign in"),
        ({"PASSWORDS": "no"}, "must be on or off"),
    ],
)
def test_settings_that_cannot_work_are_refused(given, cause, tmp_path):
    variables = {f"NARROWER_{name}": value for name, value in {**given, "HOME": tmp_path}.items()}
    command = [sys.executable, "-c", "import curation.settings"]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
    assert cause in done.stderr
