"""A property that is worked out once, for objects that a search makes by the hundred thousand."""

import sys
from typing import TYPE_CHECKING

__all__ = ["cached_property"]

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property
else:

    class cached_property:
        """As in Python 3.12. That of 3.11 takes one lock for all instances, which is slow."""

        def __init__(self, function: object) -> None:
            self._function, self._name, self.__doc__ = function, function.__name__, function.__doc__

        def __get__(self, instance: object, owner: object = None) -> object:
            if instance is None:
                return self
            value = instance.__dict__[self._name] = self._function(instance)
            return value
