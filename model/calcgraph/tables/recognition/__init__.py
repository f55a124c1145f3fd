"""From tabs of cells to a table whose columns have names and units."""
