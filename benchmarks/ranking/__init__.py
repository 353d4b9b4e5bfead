"""How often the first suggestion is right. Run `python -m benchmarks.ranking FOLDER`."""
