"""What an ontology says about classes and properties, in a form that is quick to ask."""
