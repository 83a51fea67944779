"""Caches of functions and of properties that are safe on threads and in forked processes."""

import functools
import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING, Any, Generic, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class _ComputedOnce(Generic[Arguments, Result]):
    """A function with the cache of `computed_once`."""

    __qualname__: str

    def __init__(self, function: Callable[Arguments, Result], maxsize: int | None) -> None:
        functools.update_wrapper(self, function)
        self._function, self._maxsize = function, maxsize
        self._results: OrderedDict[Hashable, Result] = OrderedDict()
        self._make_locks()
        if hasattr(os, "register_at_fork"):  # the threads that hold locks are not in the child
            os.register_at_fork(after_in_child=self._make_locks)

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        key = args, tuple(kwargs.items())
        with self._results_lock:
            if key in self._results:
                self._results.move_to_end(key)
                return self._results[key]
        with self._computing_lock:
            with self._results_lock:
                if key in self._results:  # another thread computed it meanwhile
                    return self._results[key]
            result = self._function(*args, **kwargs)
            with self._results_lock:
                self._results[key] = result
                if self._maxsize is not None and len(self._results) > self._maxsize:
                    self._results.popitem(last=False)
            return result

    def cache_clear(self) -> None:
        """Forget all results."""
        with self._results_lock:
            self._results.clear()

    def __reduce__(self) -> str:
        return self.__qualname__  # pickled by name, as a function is

    def _make_locks(self) -> None:
        self._results_lock, self._computing_lock = threading.RLock(), threading.RLock()


def computed_once(
    maxsize: int | None = None,
) -> Callable[[Callable[Arguments, Result]], _ComputedOnce[Arguments, Result]]:
    """Return a decorator that caches the results of a costly module-level function.

    Unlike with `functools.lru_cache`, threads that ask for a result that is being computed wait for
    it, and do not each compute it. The arguments must be hashable. The `maxsize` most recently used
    results are kept, or all of them if it is None.
    """
    return lambda function: _ComputedOnce(function, maxsize)


if TYPE_CHECKING:
    from functools import cached_property as cached_property
else:

    class cached_property(functools.cached_property):
        """A `functools.cached_property` without the lock that it has in Python 3.11.

        That lock is shared by all instances. It makes threads wait for each other, and a process
        that is forked while a thread holds it waits for ever.
        """

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            return instance.__dict__.setdefault(self.attrname, self.func(instance))
