"""Runs the command for `python -m curation.cli`."""

from curation.cli import main

main(prog_name="narrower")
