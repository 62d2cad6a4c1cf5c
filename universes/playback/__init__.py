"""Plays looks and shows on the channels that no source claims."""
