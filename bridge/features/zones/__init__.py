"""Zones: sets of blocks, each with its own recalled look and its own master."""
