"""Joins universes to drivers: rig file, patch, engine, commands, dashboard and exports."""
