import re

import pytest
from django.contrib.auth.models import User

from kbstore.queries.access import role_of
from kbstore.services.team import accounts, tokens


def add(cli, name, role="curator", kb="demo", status=0):
    return cli("user", "add", name, "--kb", kb, "--role", role, status=status)


def test_add_prints_the_token_alone_and_a_link_beside_it(cli, demo, client):
    result = add(cli, "nora")
    user = tokens.owner_of(result.stdout.removesuffix("\n"))
    assert (user.username, role_of(user, demo), user.has_usable_password()) == (
        "nora",
        "curator",
        False,
    )
    assert (
        "Set your password" in client.get(re.search(r"http\S+", result.stderr)[0], follow=True).text
    )


def test_adding_again_changes_the_role_and_gives_another_token(cli, demo):
    first, second = (add(cli, "nora", role).stdout.strip() for role in ("admin", "viewer"))
    assert first != second
    assert tokens.owner_of(first) == tokens.owner_of(second)
    assert role_of(tokens.owner_of(second), demo) == "viewer"


@pytest.mark.parametrize(
    ("name", "kb", "cause"),
    [
        ("nora", "other", "no knowledge base"),
        ("no ra", "demo", "cannot name a user"),
        ("", "demo", "cannot name a user"),
        ("\udcff", "demo", "cannot name a user"),
        ("Viewer", "demo", "already a user named viewer"),
    ],
    ids=ascii,
)
def test_a_refusal_makes_no_account(cli, cast, name, kb, cause):
    result = add(cli, name, kb=kb, status=1)
    assert cause in result.stderr
    assert (result.stdout, User.objects.count()) == ("", len(cast))


def test_a_member_called_admin_is_not_made_the_first_site_admin(cli, demo):
    add(cli, "admin", "viewer")
    assert accounts.create_first_admin().username == "admin2"
    assert accounts.create_first_admin() is None
    assert not User.objects.get(username="admin").is_superuser


def test_links_lead_to_the_configured_address(cli, cast, settings):
    settings.SITE_URL = "https://narrower.example"
    assert cli("user", "password", "viewer").stdout.startswith("https://narrower.example/password/")
    assert "no user named" in cli("user", "password", "nobody", status=1).stderr


def test_site_admins_are_made_and_members_removed_and_listed(cli, demo):
    add(cli, "nora")
    add(cli, "owen")
    cli("user", "admin", "pia")
    cli("user", "remove", "owen", "--kb", "demo")
    rows = cli("user", "list").stdout.splitlines()[1:]
    assert rows == ["nora\t\tdemo:curator", "owen\t\t", "pia\tsite admin\t"]
