"""Symbolic work on equations: bounds and rearranging."""
