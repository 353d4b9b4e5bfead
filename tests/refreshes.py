"""Loads into a state in memory."""

from typing import NamedTuple

from narrower import loading
from narrower.possibilities.state import State
from narrower.rdf.indexed import whole


class Refreshed(NamedTuple):
    state: State
    summary: loading.Summary


def add(state, data, assume):
    return _applied(state, loading.add(state.data, data), assume)


def replace(state, data, assume, accepted=(), retracted=(), decided=()):
    return _applied(state, loading.replace(state, data, accepted, retracted), assume, decided)


def _applied(state, edit, assume, decided=()):
    after = state.with_data(whole(edit), assume)
    return Refreshed(after, loading.summarise(state, after, edit, decided))
