"""The dashboard: a page, its JSON API and Prometheus metrics, on a thread of their own."""
