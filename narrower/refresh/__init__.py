"""More data, or a fresh export in place of the data, without losing what curators decided."""

from narrower.refresh.refreshing import Refresh, add, replace
from narrower.refresh.summary import Summary

__all__ = ["Refresh", "Summary", "add", "replace"]
