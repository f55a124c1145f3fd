"""A solved sheet as a wave simulation, and its outputs."""
