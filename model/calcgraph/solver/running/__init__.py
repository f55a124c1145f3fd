"""Putting numbers through a plan's steps."""
