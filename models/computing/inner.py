"""Decorators for functions that only kernels call.

They are compiled into their callers and cached with them. Having no entry from Python, and one
version for all constant arguments, they compile in about half a kernel's time. They cannot allocate.
"""

from collections.abc import Callable
from typing import Any, cast

from numba.extending import register_jitable

OPTIONS: Any = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def inner[Function: Callable[..., Any]](function: Function) -> Function:
    return cast(Function, register_jitable(**OPTIONS)(function))


def inlined[Function: Callable[..., Any]](function: Function) -> Function:
    """`inner`, for a small function in a hot loop."""
    return cast(Function, register_jitable(forceinline=True, **OPTIONS)(function))
