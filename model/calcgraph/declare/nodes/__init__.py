"""Expression nodes. For each kind, one `Rules` says how it is checked, differentiated, compiled and printed.

To add a node, give it a subclass of `Rules` in one of these modules. A plain function is a row in `functions`.
"""

from . import arithmetic, branches, formulas, functions, integrals, tabulated

__all__ = ["arithmetic", "branches", "formulas", "functions", "integrals", "tabulated"]
