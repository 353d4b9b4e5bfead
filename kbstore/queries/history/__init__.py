"""The log, and the states and changes that it records."""
