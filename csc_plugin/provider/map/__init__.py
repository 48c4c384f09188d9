"""What we add to the project."""
