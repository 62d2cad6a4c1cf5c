"""Changing the rig from the dashboard: its text, what an editor may do, and saving."""
