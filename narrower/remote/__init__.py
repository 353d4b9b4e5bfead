"""Reading and updating someone's SPARQL store. This is the only code that makes a request."""
