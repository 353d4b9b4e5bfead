"""The commands of `manage.py` that Narrower changes."""
