"""Mapping tables as people have them: SSSOM, or two columns of old and new terms.

table = read_mappings("renamed.csv", prefixes)
table.pairs, table.notes()
"""

from narrower.changes.mappings.files import TableFile, read_mappings, table_file
from narrower.changes.mappings.table import MappingTable, Relation, TermPair

__all__ = ["MappingTable", "Relation", "TableFile", "TermPair", "read_mappings", "table_file"]
