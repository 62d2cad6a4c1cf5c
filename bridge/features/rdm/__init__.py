"""Fixtures as RDM responders."""
