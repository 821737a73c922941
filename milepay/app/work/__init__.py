"""What the worker processes do. The server only names these functions, and never waits for them."""
