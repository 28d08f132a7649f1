"""The local workbench: a page, and a server that passes its requests to the public calls."""
