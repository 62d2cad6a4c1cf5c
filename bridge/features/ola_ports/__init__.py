"""Remembering the bridge's ports in olad."""
