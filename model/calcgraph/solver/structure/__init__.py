"""What follows from what: steps, plans, the network of equations, and rank."""
