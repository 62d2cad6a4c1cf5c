"""Recording the stage as a show."""
