"""What a person should know about files and data before anyone works on them."""
