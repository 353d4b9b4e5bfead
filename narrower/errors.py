"""The errors by which Narrower refuses a request. Their messages are written for the user."""


class Refusal(Exception):
    """A request that cannot be met. Nothing was changed."""


class BadInput(Refusal):
    """A file, table or argument that cannot be understood."""


class Conflict(Refusal):
    """A request that contradicts what the knowledge base now holds."""
