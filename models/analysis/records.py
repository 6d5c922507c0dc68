"""Records for kernels, declared as classes so that each field has a type and a meaning."""

from typing import Annotated, Any, get_type_hints

import numpy as np

MEMORY = 4  # windows. Chance puts that many values in order only one time in twelve
History = Annotated[np.ndarray, "a value for each of the last MEMORY windows, the latest first"]

_FORMATS: dict[Any, Any] = {float: "f8", int: "i4", bool: "?", np.ndarray: ("f8", MEMORY)}


def record_type(declaration: type) -> np.dtype:
    """The NumPy type whose fields are a class's annotations."""
    fields = get_type_hints(declaration).items()
    return np.dtype([(name, _FORMATS[kind]) for name, kind in fields], align=True)
