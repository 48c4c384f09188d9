"""Limits on the size of an input. A test checks that docs/reference.md states the same figures."""

MAX_VERTICES = 50_000_000
"""The most vertices in one layer."""
MAX_LISTED_LINKS = 25_000_000
"""With more links than this, they are not all listed, but found on demand."""
MAX_RANGE_LEVELS = 16
"""The most distinct communication ranges that are allowed when links are found on demand."""
MAX_TESTED_LINKS = 5_000_000
"""With more pairs of sites than this, each is tested against terrain and obstacles only on demand."""
MAX_SEARCHED_LINKS = 20_000_000
"""When links are tested on demand, the most pairs that are tested to find which sites are connected."""
MAX_LINKS_FOR_ADVICE = 1_000_000
"""The most pairs that are tested against terrain and obstacles only to advise a hop limit above 1."""
MAX_LISTED_COVERS = 30_000_000
"""With more pairs of a site and a target in its range than this, targets are taken a sample at a time."""
MAX_SPOTS = 5_000_000
"""The most sample points on lines and areas that are tested for line of sight."""
MAX_DRAWN_LINKS = 1_000_000
"""With more links than this in a plan, the links layer has only the backbone and the routes."""
