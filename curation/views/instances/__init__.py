"""The Instances tab."""
