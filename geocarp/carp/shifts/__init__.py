"""Takes trips. Gives shifts that hold them, on as few trucks as it can."""
