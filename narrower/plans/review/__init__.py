"""What an admin reads before an upgrade: the changes, the hierarchies and the proposed plan."""

from narrower.plans.review.reviewing import Review, review

__all__ = ["Review", "review"]
