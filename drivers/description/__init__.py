"""The terms in which a module of `drivers.chips` describes its chip."""
