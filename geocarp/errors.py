"""The errors geocarp raises on purpose. Each message names the cause and the fix."""


class GeocarpError(Exception):
    """Base of every error that geocarp raises on purpose."""


class InputError(GeocarpError):
    """A file or an option is wrong, or asks for something that cannot be done."""


class ServiceError(GeocarpError):
    """Nominatim or Overpass could not be reached, or gave no usable reply."""
