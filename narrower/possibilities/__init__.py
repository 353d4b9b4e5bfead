"""What is certain, possible and false for instances and pairs, and how that changes."""
