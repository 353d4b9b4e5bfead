"""The jobs that bring files into a knowledge base."""

from collections.abc import Callable
from functools import partial

from kbstore.confirmation import NotAsShown
from kbstore.files import Files
from kbstore.jobs import syncing
from kbstore.jobs.attempt import Attempt
from kbstore.jobs.questions import ask_again, asking, is_from_page, on_doubt
from kbstore.models import KnowledgeBase
from kbstore.queries.data.load_previews import LoadPreview, preview_in
from kbstore.services.data import creation, loads
from kbstore.services.ontology import imports, namespaces
from kbstore.services.remote import connections, pulling
from narrower.possibilities.profiles import Assumption
from narrower.progress import part_of
from narrower.rdf.prefixes import in_library
from narrower.tables import read_triples


def create(attempt: Attempt) -> None:
    arguments = attempt.arguments
    draft, caller = arguments.get("remote"), attempt.caller(0.4)
    swapped = arguments.get("swapped") and not draft
    first, second = ("data", "schema") if swapped else ("schema", "data")
    schema = attempt.read_ontology(first, 0, 0.1)
    if draft:
        endpoint = connections.drafted(draft)
        files = Files([], pulling.first_data(endpoint, part_of(attempt.progress, 0.1, 0.4)))
        caller = pulling.connecting(caller, endpoint, files.dataset)
    else:
        files = attempt.read(second, 0.1, 0.4)
    prefixes = in_library(schema.dataset.prefixes, files.dataset.prefixes)
    possible = [row for file in attempt.files("possible") for row in read_triples(file, prefixes)]
    with asking(attempt):
        creation.create(
            arguments["name"],
            schema,
            files.dataset,
            caller,
            title=arguments.get("title", ""),
            assume=Assumption(arguments["assume"]),
            possible=possible,
            conditional=not arguments.get("no_conditional"),
            on_doubt=partial(on_doubt, attempt),
        )
        connections.discard_draft(draft or 0)


def add(attempt: Attempt) -> None:
    """Add data or take a fresh export, or only preview that.

    A dry run keeps its files for the job that applies it. So does a page's stale preview.
    """
    arguments = attempt.arguments
    load = partial(_loader(attempt), assume=Assumption(arguments["assume"]), list_changes=True)
    # A page's job from release 0.1.0 has no fingerprint, and the empty one matches nothing.
    shown = arguments.get("fingerprint") or ("" if is_from_page(attempt) else None)
    with asking(attempt):
        try:
            loaded = load(dry_run=arguments["dry_run"], shown=shown)
        except NotAsShown:
            if not is_from_page(attempt):
                raise
            preview = _preview(attempt.kb, load(dry_run=True))
            earlier = attempt.kb.jobs.filter(pk=arguments.get("follows", 0)).first()
            seen = preview_in(earlier).scope if earlier and shown else ""
            ask_again(attempt, preview.scope, seen, {"preview": preview.to_json()})
            return
        if not attempt.finished:
            result = _preview(attempt.kb, loaded).to_json()
            attempt.finish(result, keep_files=arguments["dry_run"])


def _loader(attempt: Attempt) -> Callable[..., loads.Loaded]:
    arguments = attempt.arguments
    if arguments.get("pull"):
        return partial(pulling.pull, attempt.kb, syncing.fetched(attempt), attempt.caller(0.3))
    return partial(
        loads.load_data,
        attempt.kb,
        attempt.read("data", 0, 0.3).dataset,
        attempt.caller(0.3),
        replace=arguments["replace"],
        follow_plans=arguments.get("follow_plans", False),
        ask_new=arguments.get("ask_new", False),
    )


def _preview(kb: KnowledgeBase, loaded: loads.Loaded) -> LoadPreview:
    found = (loaded.summary, loaded.report, loaded.outdated, loaded.changes, loaded.doubts)
    if loaded.scope is None:
        return LoadPreview(kb.head, *found)
    return LoadPreview(kb.head, *found, loaded.scope, loaded.scope.fingerprint)


def map_namespace(attempt: Attempt) -> None:
    chosen, shown = [attempt.arguments["namespace"]], attempt.arguments.get("fingerprint")
    with asking(attempt):
        namespaces.map_namespaces(attempt.kb, chosen, attempt.caller(), shown=shown or None)


def supply_import(attempt: Attempt) -> None:
    files = attempt.read("schema", 0, 0.3)
    with asking(attempt):
        imports.supply_import(
            attempt.kb,
            files,
            attempt.caller(0.3),
            attempt.arguments.get("name", ""),
            shown=attempt.arguments.get("fingerprint") or None,
            on_doubt=partial(on_doubt, attempt),
        )
