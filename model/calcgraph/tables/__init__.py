"""Users' files as grids of cells and records, and tables and files written safely."""
