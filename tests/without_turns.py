"""Runs `narrower` with a server whose requests all start at once, as in other WSGI servers."""

from curation.cli import main
from curation.serving import turns

if __name__ == "__main__":
    turns.LONGEST_SECONDS = 0
    main(prog_name="narrower")
