"""The report of an upgrade: what changed, what moved, who decided what, and what is still open.

It is read from the log and from the two versions' schemas, so nothing is stored for it and an
undone decision leaves it at once. `upgrade_report.py` puts the parts together.
"""
