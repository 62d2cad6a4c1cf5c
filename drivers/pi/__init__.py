"""What is known of the Raspberry Pi: its header by the book, and this board by its device tree."""
