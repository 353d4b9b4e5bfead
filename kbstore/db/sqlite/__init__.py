"""The Django database backend for SQLite."""
