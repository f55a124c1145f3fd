"""What a sheet declares: variables, equations and expression nodes, gathered in a `Definition`."""
