"""A feed's far field: its files, and its efficiency on a dish."""
