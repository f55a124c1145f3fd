"""From the names that are given to a plan."""
