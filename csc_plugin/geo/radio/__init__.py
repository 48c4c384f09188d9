"""What a radio can hear.

`budget` gives the margin of a link from its length, and `diffraction` the further loss over what is in its
way. `fitting` finds the law that measurements follow, and `measured_model` keeps it in a file.
"""

from .budget import LinkBudget, link_budget
from .path_loss import bullington_loss_db

__all__ = ["LinkBudget", "bullington_loss_db", "link_budget"]
