"""What pages ask of people, and checking their answers."""
