"""Wave physics: feed patterns and their files, the round-feed solver, and physical optics."""
