"""The jobs that bring files into a knowledge base."""

from kbstore.jobs.attempt import Attempt
from kbstore.queries.data.load_previews import LoadPreview
from kbstore.services import creation, data, imports, namespaces
from narrower.possibilities.profiles import Assumption
from narrower.tables import read_triples


def create(attempt: Attempt) -> None:
    arguments = attempt.arguments
    schema, files = attempt.read("schema", 0, 0.1), attempt.read("data", 0.1, 0.4)
    prefixes = {**schema.dataset.prefixes, **files.dataset.prefixes}
    creation.create(
        arguments["name"],
        schema,
        files.dataset,
        attempt.caller(0.4),
        title=arguments.get("title", ""),
        assume=Assumption(arguments["assume"]),
        possible=[
            row for file in attempt.files("possible") for row in read_triples(file, prefixes)
        ],
    )


def add(attempt: Attempt) -> None:
    """A dry run keeps its files, for the job that applies it."""
    arguments = attempt.arguments
    loaded = data.load_data(
        attempt.kb,
        attempt.read("data", 0, 0.3).dataset,
        attempt.caller(0.3),
        assume=Assumption(arguments["assume"]),
        replace=arguments["replace"],
        follow_plans=arguments.get("follow_plans", False),
        dry_run=arguments["dry_run"],
    )
    if not attempt.finished:
        attempt.progress("Describing the changes", 0.7)
        result = LoadPreview.of(attempt.kb, loaded).to_json()
        attempt.finish(result, keep_files=arguments["dry_run"])


def map_namespace(attempt: Attempt) -> None:
    namespaces.map_namespaces(attempt.kb, [attempt.arguments["namespace"]], attempt.caller())


def supply_import(attempt: Attempt) -> None:
    files = attempt.read("schema", 0, 0.3)
    imports.supply_import(attempt.kb, files, attempt.caller(0.3), attempt.arguments.get("name", ""))
