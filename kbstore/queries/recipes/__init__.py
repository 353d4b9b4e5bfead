"""Recipes: filters with a decision, which are saved under a name to be applied again."""
