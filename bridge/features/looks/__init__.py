"""Named looks: their tables, recalling one, and keeping it through a restart."""
