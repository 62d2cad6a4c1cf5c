"""Recalling looks and shows at times of day."""
