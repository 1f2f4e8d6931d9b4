"""Running one step in a process of its own, which starts at once and can be interrupted."""
