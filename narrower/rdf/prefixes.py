"""Whose declaration holds where several files give one prefix different namespaces.

The library and the store answer differently, and programs rely on each answer. So both stay, and
the user is warned where they differ.
"""

from collections.abc import Mapping

Prefixes = Mapping[str, str]


def with_more(known: Prefixes, added: Prefixes) -> dict[str, str]:
    """The prefixes once more data is loaded. One that people already use keeps its meaning."""
    return {**added, **known}


def with_new_version(known: Prefixes, version: Prefixes) -> dict[str, str]:
    """The prefixes for a plan or a comparison, where the newer ontology's win."""
    return {**known, **version}


def in_library(ontology: Prefixes, data: Prefixes) -> dict[str, str]:
    """The prefixes that the library uses, in which the data's win over the ontology's.

    They also hold in a table of possibilities that comes with the first data.
    """
    return {**ontology, **data}


def in_store(ontology: Prefixes, data: Prefixes) -> dict[str, str]:
    """The prefixes that the store uses, in which the ontology's win over the data's.

    The exception is the empty prefix, which people use for their instances.
    """
    return {**data, **ontology} | ({"": data[""]} if "" in data else {})


def disagreements(ontology: Prefixes, data: Prefixes) -> dict[str, str]:
    """A warning for each prefix that the library and the store read differently."""
    library, store = in_library(ontology, data), in_store(ontology, data)
    return {
        prefix: f"The prefix {prefix}: stands for <{ontology[prefix]}> in the ontology and for "
        f"<{data[prefix]}> in the data. The site, the API and the commands take the ontology's, "
        "and the library takes the data's. Write the other one's terms as whole IRIs."
        for prefix in sorted(library)
        if library[prefix] != store[prefix]
    }
