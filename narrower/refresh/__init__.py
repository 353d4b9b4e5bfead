"""More data, or a fresh export in place of the data, without losing what curators decided."""

from narrower.refresh.refreshing import add, replace
from narrower.refresh.summary import Summary, summarise

__all__ = ["Summary", "add", "replace", "summarise"]
