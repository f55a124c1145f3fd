"""From a file of any format to tabs of cells."""
