"""A small feature, as its folder in bridge/features/ would be."""
