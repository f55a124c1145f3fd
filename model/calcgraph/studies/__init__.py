"""What users hold besides a sheet and a result: sweeps, fits and tables of designs, which write files."""
