"""The Django database backend for PostgreSQL."""
