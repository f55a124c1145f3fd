"""The workbook that solves from whichever entries are filled: its tabs, and the solver in its cells."""
