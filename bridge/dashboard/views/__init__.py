"""What the page has in view, and no more. These answers are the page's own, and no API."""
