"""Makes plain files answer like spidev, i2c-dev and a GPIO controller."""
