"""Which runs are designs, whether spare inputs agree, and which design comes first."""
