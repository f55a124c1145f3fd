"""From a definition and some inputs to a `Solution`: plan, execute, judge."""
