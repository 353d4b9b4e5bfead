"""Finding an instance, and what holds of it."""
