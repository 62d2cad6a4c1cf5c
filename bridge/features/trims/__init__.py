"""Setting a trim by eye."""
