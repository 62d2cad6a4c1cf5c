"""The bridge's own OSC addresses, under /chiplight, and their feedback to control panels."""
