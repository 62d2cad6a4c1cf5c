"""Levels that are held from the page, above every source."""
