"""Each protocol's codec and its receiver's rules. They feed `universes.merging`."""
