"""Every public name, command, flag and route, one to a line.

Before a release, add the new ones with `python -m tests.release.interface`. Never remove a line.
"""

import inspect
import os
from pathlib import Path

import click

PROMISED = Path(__file__).with_name("interface.txt")


def commands(group, path="narrower"):
    for name, command in group.commands.items():
        if isinstance(command, click.Group):
            yield from commands(command, f"{path} {name}")
        else:
            yield f"{path} {name}", command


def of_commands():
    from curation.cli import main

    for name, command in commands(main):
        arguments = [p for p in command.params if isinstance(p, click.Argument)]
        yield f"command {name}, with {sum(a.nargs for a in arguments if a.nargs > 0)} arguments"
        for option in (p for p in command.params if isinstance(p, click.Option)):
            for value in getattr(option.type, "choices", [""]):
                yield f"command {name} {option.opts[0]} {value}".strip()


def of_library():
    import narrower

    def parameters(name, function):
        yield f"python {name}"
        for place, (key, parameter) in enumerate(inspect.signature(function).parameters.items()):
            where = "" if parameter.kind is parameter.KEYWORD_ONLY else f" at {place}"
            yield f"python {name}({key}){where}"

    for name in narrower.__all__:
        value = getattr(narrower, name)
        if inspect.isfunction(value):
            yield from parameters(name, value)
            continue
        yield f"python {name}"
        for field in (*getattr(value, "__members__", ()), *getattr(value, "__annotations__", ())):
            yield f"python {name}.{field}"
    for name, member in vars(narrower.KnowledgeBase).items():
        if inspect.isfunction(member) and (name == "__init__" or not name.startswith("_")):
            yield from parameters(f"KnowledgeBase.{name}", member)


def of_routes():
    from django.urls import URLResolver, get_resolver

    from curation.api import api

    def pages(patterns, prefix):
        for pattern in patterns:
            path = prefix + str(pattern.pattern)
            if not isinstance(pattern, URLResolver):
                yield f"page {path}"
            elif not path.startswith("/api"):
                yield from pages(pattern.url_patterns, path)

    yield from pages(get_resolver().url_patterns, "/")
    for path, operations in api.get_openapi_schema()["paths"].items():
        for method, operation in operations.items():
            yield f"api {method.upper()} {path}"
            for parameter in operation.get("parameters", ()):
                if parameter["in"] == "query":
                    yield f"api {method.upper()} {path}?{parameter['name']}"


def current():
    return {*of_commands(), *of_library(), *of_routes()}


def promised():
    return set(PROMISED.read_text().splitlines())


if __name__ == "__main__":
    import django

    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    PROMISED.touch()
    PROMISED.write_text("".join(f"{line}\n" for line in sorted(promised() | current())))
