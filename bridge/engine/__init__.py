"""A running rig: one thread for the network, one for each bus, and one for slow work."""
