"""What is worked out from the statements and the log, and kept in step by each changeset."""
