"""What Narrower needs of its two databases, beyond what Django gives."""
