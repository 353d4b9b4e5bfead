"""The site, the HTTP API and the command line."""
