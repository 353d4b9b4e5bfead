"""Signing in through a provider, and resetting a password by mail, both on this machine."""

import quopri
import re
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests import mail, providers
from tests.browser.visits import visit
from tests.servers import Installation, wait_for

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def mail_server():
    with mail.receiving() as server:
        yield server


@pytest.fixture(scope="module")
def site(tmp_path_factory, mail_server):
    with providers.provider() as provider:
        settings = {
            "NARROWER_OIDC_ISSUER": provider.issuer,
            "NARROWER_OIDC_CLIENT_ID": providers.CLIENT_ID,
            "NARROWER_OIDC_CLIENT_SECRET": providers.SECRET,
            "NARROWER_OIDC_NAME": "Staff login",
            "NARROWER_SMTP_URL": f"smtp://127.0.0.1:{mail_server.server_address[1]}",
        }
        with Installation(tmp_path_factory.mktemp("site"), **settings) as installation:
            installation.serve("--demo")
            installation.python("""
from django.contrib.auth.models import User
User.objects.create_user("curator", "curator@harbour.example", "a forgotten one")
""")
            yield installation


@contextmanager
def stranger(browser, site):
    with browser.new_context(base_url=site.url) as context:
        context.set_default_timeout(60_000)
        yield context.new_page()


def sign_on(page, sub, start="/sign-in"):
    page.goto(start)
    page.get_by_role("link", name="Continue with Staff login").click()
    page.get_by_role("button", name=sub, exact=True).click()


def test_a_newcomer_is_invited_and_later_deactivated(browser, site):
    with visit(browser, site) as admin, stranger(browser, site) as page:
        sign_on(page, "nora")
        expect(page.get_by_text("Ask the admin of a knowledge base")).to_be_visible()
        page.get_by_role("button", name="Sign out").click()

        admin.goto("/kb/demo/settings")
        admin.get_by_label("Who it is for").fill("Nora")
        admin.get_by_role("button", name="Make a link").click()
        expect(admin.get_by_role("button", name="Copy")).to_be_visible()
        sign_on(page, "nora", re.search(r"/join/[\w-]+", admin.content())[0])
        page.get_by_role("button", name="Join as nora").click()
        expect(page.locator("#notices")).to_contain_text("Welcome to")

        admin.goto("/users")
        admin.get_by_role("row", name="nora").get_by_role("button", name="Deactivate").click()
        expect(admin.locator("#notices")).to_contain_text("can no longer sign in")
        sign_on(page, "nora")
        expect(page.get_by_role("alert")).to_contain_text("nora is deactivated")


def test_a_wrong_state_is_refused(browser, site):
    with stranger(browser, site) as page:
        page.goto("/sign-on")
        page.goto(page.url.replace("state=", "state=x"))
        page.get_by_role("button", name="namesake", exact=True).click()
        expect(page.get_by_role("alert")).to_contain_text("not started in this browser")
        page.goto("/")
        expect(page.get_by_role("heading", name="Sign in")).to_be_visible()


def test_an_accounts_address_is_refused_until_its_owner_resets_and_connects(
    browser, site, mail_server
):
    with stranger(browser, site) as page:
        sign_on(page, "claimant")
        expect(page.get_by_role("alert")).to_contain_text("has that e-mail address")

        page.get_by_role("link", name="Cannot sign in?").click()
        page.get_by_role("textbox").fill("curator@harbour.example")
        page.get_by_role("button", name="Send me a link").click()
        [sent] = wait_for(lambda: mail_server.mails)
        page.goto(re.search(r"http\S+/password/\S+", quopri.decodestring(sent).decode())[0])
        page.get_by_label("New password").fill("tide tables")
        page.get_by_label("The same again").fill("tide tables")
        page.get_by_role("button", name="Set it and sign in").click()

        page.get_by_role("link", name="curator").click()
        page.locator("#connect").get_by_label("Your password").fill("tide tables")
        page.get_by_role("button", name="Connect to Staff login").click()
        page.get_by_role("button", name="claimant", exact=True).click()
        expect(page.locator("#notices")).to_contain_text("You can now sign in through")
        page.get_by_role("button", name="Sign out").click()
        sign_on(page, "claimant")
        expect(page.get_by_role("link", name="curator")).to_be_visible()
