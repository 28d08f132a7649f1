"""Capacitated arc routing on arrays. Nothing here knows about geography."""
