"""What the simulation computes, in plain Python. Start at twin.py. engine/ makes it fast."""
