"""The masters of the rig and of its zones."""
