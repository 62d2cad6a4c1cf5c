"""Turns a state into bytes for the wire, from what the chips say of their frames."""
