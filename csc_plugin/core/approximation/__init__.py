"""The algorithms of Huang, Li and Shi, "Approximation Algorithms for the Connected Sensor Cover Problem".

`minimum` is section 3: `groups` states the problem, `flow_lp` solves Lp-flow with `cuts`, and `rounding`
makes a plan of it. `budgeted` is section 4. docs/algorithms.md defines the paper's terms.
"""
