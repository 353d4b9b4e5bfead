"""The store: models, the services that change them, and jobs."""
