"""The search for the best rule."""
