"""RDM (ANSI E1.20) responders, whatever carries their messages."""
