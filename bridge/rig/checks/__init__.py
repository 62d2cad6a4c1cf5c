"""What can be wrong with a rig whose tables each make sense."""
