"""From the light that is wanted to the steps that the chips hold. `rules.py` gives the order."""
