"""Giving each curator in the focus view different instances.

A lease says that a curator has an instance on screen. Leases last minutes and decide nothing, so
they are kept in a cache. Opening a page then never writes to the database, or waits for it.
"""

from collections.abc import Iterable

from django.conf import settings
from django.contrib.auth.models import User
from django.core.cache import caches
from redis import RedisError

from kbstore.models import KnowledgeBase
from kbstore.storage.ids import id_of


def lease(kb: KnowledgeBase, user: User, number: int) -> str:
    """Take the instance in place of any other. Returns who has it, if someone else does."""
    cache, name, seconds = caches["leases"], user.username, settings.LEASE_SECONDS
    # The time of creation tells knowledge bases apart, even those of stores that share a cache.
    prefix = kb.created.timestamp()
    wanted, own = f"{prefix}:{id_of(kb, number)}", f"{prefix}:held-by-{user.pk}"
    try:
        holder = name if cache.add(wanted, name, seconds) else cache.get(wanted, name)
        earlier = cache.get(own)
        if earlier not in (None, wanted) and cache.get(earlier) == name:
            cache.delete(earlier)
        if holder != name:
            return str(holder)
        cache.set_many({wanted: name, own: wanted}, seconds)
    except RedisError:
        # Without leases two curators may get one instance. The page then says who decided first.
        pass
    return ""


def lease_first(kb: KnowledgeBase, user: User, numbers: Iterable[int]) -> int | None:
    """Take the first of the instances that nobody else has."""
    return next((number for number in numbers if not lease(kb, user, number)), None)
