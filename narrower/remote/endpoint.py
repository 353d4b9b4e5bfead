"""A SPARQL 1.1 store's addresses, and the two things that are asked of it."""

import re
import ssl
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from urllib.parse import urlsplit

import httpx

from narrower.errors import BadInput, Refusal
from narrower.progress import Progress, silent
from narrower.rdf.terms import DEFAULT_GRAPH, Quad, Term, iri
from narrower.rdf.validity import is_valid
from narrower.remote.results import JSON_TYPES, UnreadableResults, solutions

_QUOTED = 300
"""How many characters of a store's own message are passed on."""
_ROWS_BETWEEN_REPORTS = 5_000


class StoreFailed(Refusal):
    """The store could not be reached, refused, or gave an answer that cannot be trusted."""


class AnswerLost(StoreFailed):
    """An update may have reached the store, but no word came of what it did."""


@dataclass(frozen=True)
class Endpoint:
    """The addresses of a SPARQL store, and how to sign in to it."""

    query: str
    update: str = ""
    graph: str = ""
    """The IRI of the one graph that holds the data. Without it, all graphs do."""
    user: str = ""
    secret: str = field(default="", repr=False)
    """The user's password or, without a user, a bearer token."""
    timeout: float = 120
    """How many seconds the store may stay silent."""

    def check(self) -> None:
        """Raise `BadInput` unless all of it is well formed. No request is made."""
        for address in filter(None, (self.query or " ", self.update)):
            _check_address(address)
        if self.graph and not (is_valid(iri(self.graph)) and iri(self.graph) == f"<{self.graph}>"):
            raise BadInput(f"The graph must be an absolute IRI, and {self.graph!r} is none.")
        if ":" in self.user:
            raise BadInput("A user name cannot have a colon in it.")
        if self.user and not self.secret:
            raise BadInput("A user name needs its password.")
        if not self.user and not re.fullmatch(r"[!-~]*", self.secret):
            raise BadInput("A token has only ASCII letters, digits and signs, and no spaces.")

    def quads(self, progress: Progress = silent) -> set[Quad]:
        """All that it holds. With `graph`, that graph's statements are given in the default graph.

        Stores cut long answers short without saying so, which would look like a deletion. So the
        statements are counted before and after, and all three numbers must agree.
        """
        pattern = "{ ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } }"
        if self.graph:
            pattern = f"GRAPH <{self.graph}> {{ ?s ?p ?o }}"
        expected, quads, rows = self._count(pattern), set[Quad](), 0
        for row in self._select(f"SELECT * WHERE {{ {pattern} }}"):
            if not {"s", "p", "o"} <= row.keys():
                raise StoreFailed(f"{self.query} answered with rows that are no statements.")
            quads.add((row["s"], row["p"], row["o"], row.get("g", DEFAULT_GRAPH)))
            if (rows := rows + 1) % _ROWS_BETWEEN_REPORTS == 0:
                progress("Reading the store", min(rows / (expected or rows), 1))
        if self._count(pattern) != expected:
            raise StoreFailed(f"The data at {self.query} changed while it was read. Try again.")
        if rows != expected:
            raise StoreFailed(
                f"{self.query} counts {expected:,} statements, but sent {rows:,}. It may limit the "
                "length of an answer: raise that limit."
            )
        return _without_union(quads)

    def send(self, update: bytes) -> None:
        """Send one SPARQL update."""
        headers = {"Content-Type": "application/sparql-update; charset=utf-8"}
        with self._request(self.update, headers, content=update) as answer:
            answer.read()

    def _count(self, pattern: str) -> int:
        rows = list(self._select(f"SELECT (COUNT(*) AS ?n) WHERE {{ {pattern} }}"))
        digits = re.match(r'"([0-9]{1,15})"', rows[0].get("n", "")) if len(rows) == 1 else None
        if not digits:
            raise StoreFailed(f"{self.query} did not say how many statements it has.")
        return int(digits[1])

    def _select(self, query: str) -> Iterator[dict[str, Term]]:
        with self._request(self.query, {"Accept": JSON_TYPES[0]}, data={"query": query}) as answer:
            kind = answer.headers.get("Content-Type", "").partition(";")[0].strip().lower()
            if kind not in JSON_TYPES:
                what = "a web page" if "html" in kind else kind[:60] or "something else"
                raise StoreFailed(
                    f"{self.query} answered with {what}, and not with SPARQL results. "
                    "Check that it is the store's query address."
                )
            try:
                yield from solutions(answer.iter_bytes())
            except UnreadableResults as error:
                raise StoreFailed(f"The answer from {self.query} {error}") from None

    @contextmanager
    def _request(
        self,
        address: str,
        headers: dict[str, str],
        data: dict[str, str] | None = None,
        content: bytes | None = None,
    ) -> Iterator[httpx.Response]:
        """Post a request and give its streamed answer, or raise `StoreFailed`.

        It goes to this address alone: through no proxy, and on to no redirect.
        """
        if self.secret and not self.user:
            headers = {**headers, "Authorization": f"Bearer {self.secret}"}
        auth = (self.user, self.secret) if self.user else None
        lost = StoreFailed if content is None else AnswerLost
        trust = ssl.create_default_context() if address.lower().startswith("https") else False
        try:
            with (
                httpx.Client(
                    auth=auth, timeout=self.timeout, trust_env=False, verify=trust
                ) as http,
                http.stream("POST", address, headers=headers, data=data, content=content) as answer,
            ):
                if not answer.is_success:
                    # A gateway's error does not say what became of the request behind it.
                    failure = lost if answer.is_server_error else StoreFailed
                    raise failure(self._refusal(address, answer))
                yield answer
        except (httpx.ConnectError, httpx.ConnectTimeout) as error:
            raise StoreFailed(
                f"{address} cannot be reached: {error or 'it does not answer'}."
            ) from None
        except httpx.TimeoutException:
            raise lost(f"{address} was silent for {self.timeout:g} s.") from None
        except httpx.HTTPError:
            raise lost(f"The connection to {address} broke before its answer was whole.") from None

    def _refusal(self, address: str, answer: httpx.Response) -> str:
        status = f"{answer.status_code} {httpx.codes.get_reason_phrase(answer.status_code)}".strip()
        if answer.is_redirect:
            where = self._harmless(answer.headers.get("Location", "another address"))
            return f"{address} redirects to {where}. No redirect is followed: enter that address."
        if answer.status_code in (401, 403):
            wanted = "does not take these credentials" if self.secret else "needs credentials"
            return f"{address} {wanted} ({status})."
        if answer.status_code == 404:
            return f"There is no SPARQL store at {address} ({status}). Check the address."
        is_text = answer.headers.get("Content-Type", "").startswith("text/plain")
        said = self._harmless(next(answer.iter_text(), "")) if is_text else ""
        return f"{address} refused with {status}{f': {said}' if said else '.'}"

    def _harmless(self, text: str) -> str:
        """A store's own words, short, on one line, and without a secret that it may have echoed."""
        return " ".join((text.replace(self.secret, "…") if self.secret else text).split())[:_QUOTED]


def _check_address(address: str) -> None:
    try:
        parts = urlsplit(address)
        well_formed = (
            parts.scheme in ("http", "https") and httpx.URL(address).host and parts.port != 0
        )
    except (ValueError, httpx.InvalidURL):
        well_formed = False
    # The address is not repeated here, since it may have a password in it.
    if "@" in address.partition("//")[2].partition("/")[0]:
        raise BadInput("Leave the user name and password out of the address, and give them apart.")
    if not well_formed or re.search(r"\s", address):
        raise BadInput(
            f"{address.strip()!r} is not an address that begins with http:// or https://."
        )


def _without_union(quads: Iterable[Quad]) -> set[Quad]:
    """The statements without the copy of named graphs that many stores show as the default."""
    quads = set(quads)
    copies = {(*quad[:3], DEFAULT_GRAPH) for quad in quads if quad[3]}
    return quads - copies if copies <= quads else quads
