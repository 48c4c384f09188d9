"""What is near what: links, coverage, and the range that would join networks."""
