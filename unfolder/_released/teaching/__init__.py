"""Earlier module names of `unfolder.teaching`."""
