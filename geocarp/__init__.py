"""Plan household waste-collection routes on real streets."""
