"""From sources to levels: merging, loss, looks, pacing and sync. It knows no protocol."""
