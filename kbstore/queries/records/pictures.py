"""Which values are pictures, and from which hosts they may be shown.

The reader's browser fetches a picture, and so tells its host who looks at what. That is why an
admin must allow each host.
"""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from kbstore.models import KnowledgeBase, Statement, TermCount
from kbstore.storage.snapshot import Snapshot
from narrower.errors import BadInput
from narrower.rdf.terms import Term, is_blank, local_name, value_of

MOST_HOSTS = 30
_SAMPLE = 20

_PICTURE_PROPERTIES = frozenset(
    {
        *("depiction", "img", "logo", "thumbnail"),  # FOAF, DBpedia
        *("image", "photo", "thumbnailUrl"),  # schema.org
        *("P138i_has_representation", "coverArt", "preview", "hasPhoto"),
    }
)
_LABEL = r"[a-z0-9](?:[a-z0-9-]*[a-z0-9])?"
_HOST = rf"{_LABEL}(?:\.{_LABEL})*(?::[0-9]{{1,5}})?"
_ALLOWED = re.compile(rf"(?:\*\.(?={_LABEL}\.))?{_HOST}")
# Stricter than a browser, so that both take the same part for the host.
_ADDRESS = re.compile(rf"https?://({_HOST})(/[^\x00-\x1f\\]*)", re.IGNORECASE | re.ASCII)
_EXTENSION = re.compile(r"[^?#]*\.(?:avif|gif|jpe?g|png|svg|webp)(?:[?#]|$)", re.IGNORECASE)


class Picture(NamedTuple):
    url: str
    host: str
    is_allowed: bool
    is_thumbnail: bool


def shows_pictures(predicate: Term) -> bool:
    return local_name(predicate) in _PICTURE_PROPERTIES


def picture_at(
    kb: KnowledgeBase, term: Term, predicate: Term = "", *, is_described: bool = False
) -> Picture | None:
    """The picture that this term is the address of, by its ending or by the predicate.

    A node that `is_described` by statements of its own may only stand for a picture.
    """
    address = None if is_blank(term) else _ADDRESS.fullmatch(value_of(term).strip())
    if not address:
        return None
    if not _EXTENSION.match(address[2]) and (is_described or not shows_pictures(predicate)):
        return None
    host = address[1].lower()
    is_allowed = any(_covers(allowed, host) for allowed in allowed_hosts(kb))
    return Picture(address[0], host, is_allowed, "thumb" in local_name(predicate).lower())


def allowed_hosts(kb: KnowledgeBase) -> list[str]:
    """The hosts from which pictures may be shown, as far as they are well formed.

    They go into a header, and an archive may have brought anything.
    """
    return [host for host in kb.picture_hosts if isinstance(host, str) and _ALLOWED.fullmatch(host)]


def hosts_in(text: str) -> list[str]:
    """The hosts that an admin typed. A picture's whole address stands for its host."""
    hosts = []
    for word in re.findall(r"[^\s,]+", text):
        host = re.split("[/?#]", re.sub("^https?://", "", word.lower()))[0]
        if not _ALLOWED.fullmatch(host):
            raise BadInput(
                f"“{word[:100]}” is not a host. Write it like images.example.org, *.example.org "
                "or localhost:8080."
            )
        hosts.append(host)
    if len(set(hosts)) > MOST_HOSTS:
        raise BadInput(f"At most {MOST_HOSTS} hosts can be allowed.")
    return [*dict.fromkeys(hosts)]


def hosts_not_allowed(store: Snapshot) -> list[str]:
    """The hosts that have pictures in the data and are not allowed yet, the commonest first.

    Only the first few values of each property are looked at.
    """
    first, last = store.kb.ids
    used = TermCount.objects.filter(predicate__gte=first, predicate__lte=last, object=first)
    predicates = store.terms.texts(used.values_list("predicate", flat=True))
    pictures = (
        picture_at(store.kb, term, predicate)
        for id_, predicate in predicates.items()
        for term in _first_values(id_)
    )
    hosts = Counter(picture.host for picture in pictures if picture and not picture.is_allowed)
    return [host for host, _ in hosts.most_common(MOST_HOSTS)]


def _first_values(predicate: int) -> Iterable[Term]:
    rows = Statement.objects.filter(predicate=predicate)
    return rows.values_list("object__text", flat=True)[:_SAMPLE]


def _covers(allowed: str, host: str) -> bool:
    return host.endswith(allowed[1:]) if allowed.startswith("*.") else host == allowed
