"""Work that several runs on one cohort can share."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Value = TypeVar("Value")

_kept: ContextVar[dict[Any, Any] | None] = ContextVar("kept", default=None)


@contextmanager
def reusing() -> Iterator[None]:
    """Within this, `reused` keeps what it makes. No input may be edited in place meanwhile."""
    token = _kept.set({})
    try:
        yield
    finally:
        _kept.reset(token)


def reused(
    make: Callable[[], Value],
    inputs: Sequence[object],
    *,
    copy: Callable[[Value], Value] = lambda one: one,
) -> Value:
    """`make()`, or a `copy` of what that code gave for the very same objects."""
    if (kept := _kept.get()) is None:
        return make()
    key = make.__code__, *map(id, inputs)
    if key not in kept:
        # The inputs are held too, so that no other object can take their IDs.
        kept[key] = make(), inputs
    return copy(kept[key][0])
