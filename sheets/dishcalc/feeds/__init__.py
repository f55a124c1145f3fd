"""The full-wave solver of round feeds."""
