"""Radio propagation.

`budget` gives a link's margin from its length, using the models in `path_loss`. `fitting` fits a law to a
walk test, and `measured_model` stores that law in a file.
"""

from .budget import LinkBudget, link_budget
from .path_loss import bullington_loss_db

__all__ = ["LinkBudget", "bullington_loss_db", "link_budget"]
