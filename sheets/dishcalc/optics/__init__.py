"""Physical optics: currents on reflectors, and the beam that they radiate."""
