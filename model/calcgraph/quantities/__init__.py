"""Kinds of quantity, their units, and the reader of typed values."""
