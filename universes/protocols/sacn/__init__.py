"""sACN (ANSI E1.31)."""
