"""More data, or a fresh export in place of the data, without losing what curators decided."""

from narrower.loading.refreshing import Load, add, replace
from narrower.loading.summary import Summary, summarise

__all__ = ["Load", "Summary", "add", "replace", "summarise"]
