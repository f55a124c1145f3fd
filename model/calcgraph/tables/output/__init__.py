"""Tables written as text, CSV or .xlsx."""
