"""Questions that take many solutions: sweeps, differences, fits and verification."""
