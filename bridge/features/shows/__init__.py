"""Looks that move: lists of steps, and recordings."""
