"""The tables. `docs/architecture.md` explains how they fit together."""

from kbstore.models.dependents import DependentFile
from kbstore.models.history import (
    Changeset,
    CreditRow,
    Entry,
    InstanceMove,
    LinkMove,
    Mention,
    MisfitRow,
    PrecedentRow,
    ValueMove,
    Voter,
)
from kbstore.models.jobs import Job, Upload, UploadChunk
from kbstore.models.knowledge_bases import KnowledgeBase
from kbstore.models.ontologies import Document, Draft, Revision, Version
from kbstore.models.profiles import LinkProfileRow, ProfileRow, ValueProfileRow
from kbstore.models.receipts import Receipt
from kbstore.models.recipes import RecipeRow
from kbstore.models.remotes import Remote
from kbstore.models.scores import AdviceRow, Adviser, ScoreBlock
from kbstore.models.statements import (
    Instance,
    Link,
    SearchBlock,
    Statement,
    TermCount,
    TermRow,
    Value,
)
from kbstore.models.team import ApiToken, Invitation, MailFailure, Membership, Role, SignOn
from kbstore.models.votes import Comment, Flag, Vote

__all__ = [
    "AdviceRow",
    "Adviser",
    "ApiToken",
    "Changeset",
    "Comment",
    "CreditRow",
    "DependentFile",
    "Document",
    "Draft",
    "Entry",
    "Flag",
    "Instance",
    "InstanceMove",
    "Invitation",
    "Job",
    "KnowledgeBase",
    "Link",
    "LinkMove",
    "LinkProfileRow",
    "MailFailure",
    "Membership",
    "Mention",
    "MisfitRow",
    "PrecedentRow",
    "ProfileRow",
    "Receipt",
    "RecipeRow",
    "Remote",
    "Revision",
    "Role",
    "ScoreBlock",
    "SearchBlock",
    "SignOn",
    "Statement",
    "TermCount",
    "TermRow",
    "Upload",
    "UploadChunk",
    "Value",
    "ValueMove",
    "ValueProfileRow",
    "Version",
    "Vote",
    "Voter",
]
