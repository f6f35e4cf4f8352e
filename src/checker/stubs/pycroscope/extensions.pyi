"""pyanalyze's successor has the same primitives of type evaluation, and its own rules for `Any`."""

from collections.abc import Callable
from typing import Any, TypeVar

from pyanalyze.extensions import is_keyword as is_keyword
from pyanalyze.extensions import is_of_type as is_of_type
from pyanalyze.extensions import is_positional as is_positional
from pyanalyze.extensions import is_provided as is_provided
from pyanalyze.extensions import is_set as is_set
from pyanalyze.extensions import show_error as show_error
from pyanalyze.extensions import warn as warn

_F = TypeVar("_F", bound=Callable[..., Any])

def evaluated(func: _F, /) -> _F: ...
