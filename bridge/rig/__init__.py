"""Reading a rig file, its patch sheet and its state file into one checked description."""
