"""What curators and reviewers see of the work that is left."""
