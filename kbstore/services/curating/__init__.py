"""What curators do: decisions, votes, comments, corrections, and taking them back."""
