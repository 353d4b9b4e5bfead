"""Accounts, members, tokens and the settings of a team."""
