"""Looks, shows, masters and modes that follow the clock and the calendar."""
