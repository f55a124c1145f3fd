"""Showing a solution: the terminal, derivations and figures."""
