"""What the drivers raise."""


class DeviceError(OSError):
    """A device that cannot be used. The message names it and says what to do."""
