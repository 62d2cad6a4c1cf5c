"""Keeps a new shutter open through a restart, while its sender has not changed that level."""
