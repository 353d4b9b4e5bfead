"""Stating and retracting single statements, by looking only at what lies around them."""
