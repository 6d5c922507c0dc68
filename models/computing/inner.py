"""Decorators for functions that only kernels call.

They are compiled into their callers and cached with them. Having no entry from Python, and one
version for all constant arguments, they compile in about half a kernel's time.
"""

from collections.abc import Callable
from typing import Any, cast

from numba.extending import register_jitable

OPTIONS: Any = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def inner[Function: Callable[..., Any]](function: Function) -> Function:
    """It cannot make arrays, and so need not count references to those that it is given."""
    return cast(Function, register_jitable(**OPTIONS)(function))


def inlined[Function: Callable[..., Any]](function: Function) -> Function:
    """`inner`, for a small function in a hot loop."""
    return cast(Function, register_jitable(forceinline=True, **OPTIONS)(function))


def allocating[Function: Callable[..., Any]](function: Function) -> Function:
    """`inner`, for a function that makes arrays. Only kernels and its own kind may call it."""
    return cast(Function, register_jitable(**OPTIONS | {"_nrt": True})(function))
