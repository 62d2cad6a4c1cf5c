"""Triggers: actions that a button, an OSC message or a desk's channel asks for."""
