"""The best design within limits."""
