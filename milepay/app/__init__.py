"""``milepay app``: the browser's front end, on the same functions as the command."""
