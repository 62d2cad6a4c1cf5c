"""DDP, the Distributed Display Protocol."""
