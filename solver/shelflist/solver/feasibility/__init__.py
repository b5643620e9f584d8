"""Can the constraints hold together? If so an order that obeys them, and if not a minimal conflict."""
