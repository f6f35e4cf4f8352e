"""A value or the reason why there is none: a small library whose types are worth testing."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar, overload

__all__ = ["Err", "Ok", "attempt", "unwrap"]

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)
U = TypeVar("U")


@dataclass(frozen=True)
class Ok(Generic[T_co]):
    """A success."""

    value: T_co

    def map(self, function: Callable[[T_co], U]) -> "Ok[U]":
        """Apply `function` to the value."""
        return Ok(function(self.value))


@dataclass(frozen=True)
class Err:
    """A failure."""

    reason: str


def attempt(parse: Callable[[str], T], text: str) -> Ok[T] | Err:
    """Call `parse`, and turn a `ValueError` into an `Err`."""
    try:
        return Ok(parse(text))
    except ValueError as error:
        return Err(str(error))


@overload
def unwrap(outcome: Ok[T] | Err) -> T | None: ...
@overload
def unwrap(outcome: Ok[T] | Err, *, default: T) -> T: ...
def unwrap(outcome: Ok[T] | Err, *, default: T | None = None) -> T | None:
    """Give the value of a success, or else `default`."""
    return outcome.value if isinstance(outcome, Ok) else default
