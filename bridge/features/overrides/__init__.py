"""Test patterns, blackout and identify."""
