"""Patch sheets, as CSV and as workbooks."""
