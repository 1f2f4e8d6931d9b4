"""How the model is made fast. What it computes is in model/."""
