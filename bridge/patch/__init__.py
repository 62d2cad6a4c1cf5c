"""Which channel feeds which output, and that map compiled to arrays."""
