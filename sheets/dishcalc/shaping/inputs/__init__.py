"""Tables of feeds and of sites."""
