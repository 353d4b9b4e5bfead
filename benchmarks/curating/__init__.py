"""What it takes a curator to work through a queue, counted in clicks on the real pages."""
