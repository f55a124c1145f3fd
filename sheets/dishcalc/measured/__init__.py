"""A feed known by its measured or simulated pattern."""
