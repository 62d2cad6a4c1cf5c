"""OLA: universes from a running olad, as its client or as a device in it."""
