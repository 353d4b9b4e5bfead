"""Rules of the form "this property passes along that one", and what follows from them."""
