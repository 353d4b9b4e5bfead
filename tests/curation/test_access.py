"""Every route, by every method, as everyone. A new route fails until it is in the table."""

import re
from copy import deepcopy

import pytest
from django.db import connection, transaction
from django.test import Client
from django.urls import get_resolver, reverse

from kbstore.caller import Caller
from kbstore.models import ApiToken, Invitation, Job
from kbstore.services.team import members, tokens
from narrower.rdf.vocabulary import RDF
from tests import stores

# Each may do all that those before may. An outsider is signed in, but not a member.
PEOPLE = ("nobody", "outsider", "viewer", "curator", "reviewer", "admin", "root")
METHODS = ("GET", "POST", "PUT", "DELETE")

# For each method, the least of the people who may use it, and the routes. Others are 405.
TABLE = {
    ("GET", "nobody"): """health sign-in sign-on sign-on-done forgotten set-password join
        api:api-root api:openapi-json api:openapi-view""",
    ("POST", "nobody"): "sign-in forgotten set-password join",
    ("GET", "outsider"): "home account job-notices api:list_knowledge_bases",
    (
        "POST",
        "outsider",
    ): """sign-out account account-password account-email token-revoke
        account-sign-on job-dismiss""",
    ("GET", "viewer"): """overview progress report report-of-version api:report
        scoring likely question question-options
        curate work-left unrelated look-alikes open-instances group group-facets focus suggestions
        standings browsed-options
        instances instance ontology term-tree term version version-plan definitions
        data export patch worksheet
        history history-prov history-state changeset changeset-plan changeset-ontology
        changeset-affected rollback history-query history-evoxml api:query_history api:evoxml
        api:status api:possible api:questions api:log api:export api:patch api:list_rules
        api:provenance api:past_state api:affected_instances api:affected_terms
        api:check_rollback retired api:list_values
        recipes recipes-due api:list_recipes api:list_misfits api:list_retirement_properties
        api:list_checks api:download_check api:list_queue api:queue_totals api:list_advisers""",
    ("POST", "viewer"): "group-rows api:count_matches api:list_facets",
    ("GET", "curator"): """recipe-save recipes-proposed api:proposed_recipes correct picker-options
        opening sweep row-options misfits""",
    ("POST", "curator"): """curate unrelated likely question group focus suggestions correct
        rollback
        worksheet-upload recipes recipe-save api:save_recipe api:apply_recipes
        api:decide api:decide_in_bulk api:undo api:correct api:preview_correction api:roll_back
        misfits api:remedy_misfits opening api:open_terms api:preview_opening""",
    ("PATCH", "curator"): "api:rename_recipe",
    ("DELETE", "curator"): "api:delete_recipe",
    ("GET", "reviewer"): "review",
    ("POST", "reviewer"): "review",
    ("GET", "admin"): """job settings settings-general rules archive load-preview history-patch
        upgrade-changes upgrade-change upgrade-hierarchy upgrade-plan upgrade-fields upgrade-terms
        upgrade-plan-file upgrade-preview
        settings-dependents settings-store push-preview api:show_remote
        job-question settings-values settings-retirement api:follow_job""",
    ("POST", "admin"): """job-cancel job-context job-restart job-question load-again
        settings settings-general member-role member-remove invitation-withdraw rules
        ontology definitions demo-version supply-import
        upgrade-plan upgrade-compute upgrade-apply upgrade-again upgrade-discard
        load load-apply load-follow-plans load-discard map-namespace history-patch
        settings-values api:change_values settings-retirement api:set_retirement_property
        pull push push-check api:pull api:push
        settings-dependents api:save_checks advice-upload advice-withdraw api:upload_advice
        api:cancel_job api:upload_version api:upload_data api:apply_patch api:add_rules""",
    ("DELETE", "admin"): "api:remove_check api:remove_rule api:withdraw_advice",
    ("GET", "root"): "create users",
    ("POST", "root"): """create user-change settings-delete settings-store
        api:create_knowledge_base api:connect""",
    ("DELETE", "root"): "api:disconnect",
}
LEAST = {(name, method): who for (method, who), names in TABLE.items() for name in names.split()}

# Django's and django-ninja's own views, which are open to all and take further methods.
LENIENT = {"sign-in", "forgotten", "set-password", "api:openapi-json", "api:openapi-view"}
# These need a preview, a question, a provider or a job of one's own, which the walk does not make.
WITHOUT_OBJECT = {
    *("sign-on", "sign-on-done"),
    "load-preview",
    "push-preview",
    "load-apply",
    "load-follow-plans",
    "load-discard",
    "load-again",
    "job-dismiss",
    "job-question",
}
CATCH_ALL = "api:unknown"

WRITE = re.compile(r"\s*(INSERT|UPDATE|DELETE)")


def routes(patterns=None, prefix="", namespace=""):
    """The names of the routes at each path. In the API, each method has its own."""
    found = {}
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        path = prefix + str(pattern.pattern)
        if hasattr(pattern, "url_patterns"):
            inner = f"{pattern.namespace}:" if pattern.namespace else namespace
            found |= routes(pattern.url_patterns, path, inner)
        elif (name := f"{namespace}{pattern.name}") != CATCH_ALL:
            found.setdefault(path, []).append(name)
    return found


def test_the_table_has_every_route_and_no_other():
    assert {name for names in routes().values() for name in names} == {name for name, _ in LEAST}


class Walk:
    """One person's requests. Whatever one of them changes is rolled back."""

    def __init__(self, person, cast, kb):
        self._api, self._site = Client(), Client()
        if user := cast.get(person):
            self._api = Client(headers={"Authorization": f"Bearer {tokens.issue(user, 'walk')}"})
            self._site.force_login(user)
        # Their own, since only a reviewer may take back another's.
        caller = Caller.of(user if person in PEOPLE[PEOPLE.index("curator") :] else cast["root"])
        oil = (stores.item("storm"), RDF.type, stores.museum("OilPainting"))
        decision = stores.decide(kb, "accept", oil, caller=caller).number
        self._numbers = {
            **dict.fromkeys(
                ("term", "opening", "history-evoxml"), stores.number(kb, stores.museum("Painting"))
            ),
            **dict.fromkeys(("rollback", "api:roll_back"), decision),
            **dict.fromkeys(
                ("instance", "correct", "suggestions", "standings", "browsed-options"),
                stores.number(kb, stores.item("regatta")),
            ),
        }
        self._instance = self._numbers["instance"]
        self._queries = {
            **dict.fromkeys(
                ("question", "question-options"),
                f"?class={stores.number(kb, oil[2])}&reach=sibling",
            ),
            **dict.fromkeys(
                ("group", "group-facets", "recipe-save"), f"?class={stores.number(kb, oil[2])}"
            ),
            "focus": f"?at={self._instance}",
        }
        self._arguments = {
            "kb": kb.name,
            "secret": members.invite(kb, "Nora", "viewer", cast["root"]),
            "invitation": Invitation.objects.get().pk,
            "job": Job.objects.create(kb=kb, author=cast["admin"], kind=Job.Kind.UPGRADE).pk,
            "member": cast["colleague"].pk,
            "user": cast["colleague"].pk,
            "token": ApiToken.objects.get().pk if user else 1,
        }

    def request(self, method, path, name):
        """The response, and whether anything was written."""
        known = {**self._arguments, "number": self._numbers.get(name, 2)}
        arguments = {key: known.get(key, 1) for key in re.findall(r"<(?:\w+:)?(\w+)>", path)}
        client = self._api if name.startswith("api:") else self._site
        address = reverse(name, kwargs=arguments) + self._queries.get(name, "")
        form = f"instance={self._instance}", "application/x-www-form-urlencoded"
        body = form if client is self._site else ("{}", "application/json")
        cookies, writes = deepcopy(client.cookies), []

        def watch(execute, sql, *rest):
            writes.append(bool(WRITE.match(sql)))
            return execute(sql, *rest)

        with transaction.atomic(), connection.execute_wrapper(watch):
            response = client.generic(method, address, *(() if method == "GET" else body))
            response.getvalue()
            transaction.set_rollback(True)
        client.cookies = cookies
        return response, any(writes)


def outcome(response):
    if response.status_code == 401 or response.get("Location", "").startswith("/sign-in?next="):
        return "sign in"
    if response.status_code == 404:
        return "not found"
    return {403: "forbidden", 405: "no such method"}.get(response.status_code, "allowed")


def refusal(person, path):
    if person == "nobody":
        return "sign in"
    return "not found" if person == "outsider" and re.search("kb>|job>", path) else "forbidden"


@pytest.mark.slow
@pytest.mark.parametrize("person", PEOPLE)
def test_each_person_gets_what_the_table_says(person, cast, demo):
    walk, faults = Walk(person, cast, demo), []
    for path, names in routes().items():
        for method in METHODS:
            name = next((name for name in names if (name, method) in LEAST), names[0])
            least = LEAST.get((name, method))
            # A method that is closed to the site admin is closed to all who have some role.
            if not least and (name in LENIENT or person not in ("nobody", "outsider", "root")):
                continue
            response, wrote = walk.request(method, path, name)
            allowed = least and PEOPLE.index(person) >= PEOPLE.index(least)
            if allowed:
                expected = {"allowed", "not found"} if name in WITHOUT_OBJECT else {"allowed"}
            else:
                expected = {refusal(person, path)} | (set() if least else {"no such method"})
            if outcome(response) not in expected:
                faults.append(f"{method} {name}: {outcome(response)}, not {' or '.join(expected)}")
            if wrote and (not allowed or method == "GET"):
                faults.append(f"{method} {name} wrote to the database")
    assert not faults, "\n".join(faults)
