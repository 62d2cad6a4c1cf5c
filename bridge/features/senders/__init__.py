"""Events and hints about the consoles that send."""
