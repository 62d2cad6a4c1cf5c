"""Addresses, names and modes that are set while the bridge runs, and kept in the state file."""
