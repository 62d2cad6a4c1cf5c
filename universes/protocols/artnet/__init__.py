"""Art-Net 4."""
