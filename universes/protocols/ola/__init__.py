"""OLA: universes from a running olad."""
