"""What has happened, kept across restarts.

An event is a log record that has its kind in `extra`, as in `extra={"event": "edit"}`.
"""
