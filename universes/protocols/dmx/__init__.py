"""DMX512 from a serial device."""
