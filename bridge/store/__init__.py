"""The files that the bridge reads and writes: saves, versions, the state and the side files."""
