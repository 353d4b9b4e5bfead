"""Everything that only reads the store."""
