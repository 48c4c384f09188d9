"""Neighbour searches: which sites are linked, which targets they cover, and what would join networks."""
