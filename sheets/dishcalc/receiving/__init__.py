"""A receiving station: its noise, its link, and its measurement by the Sun or the Moon."""
