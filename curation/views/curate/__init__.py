"""The Curate tab: questions, the bulk view and the focus view."""
