"""Where the rig stands, and the days and times of day that follow from that."""
