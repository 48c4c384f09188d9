"""The algorithms of Huang, Li and Shi, "Approximation Algorithms for the Connected Sensor Cover Problem".

`minimum` is section 3 and `budgeted` is section 4. docs/algorithms.md defines the paper's terms.
"""
