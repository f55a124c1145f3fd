"""From expressions to cells, and from cells to a file."""
