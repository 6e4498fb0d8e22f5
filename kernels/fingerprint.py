"""A hash of everything that a function's compiled form depends on."""

import dis
import enum
import hashlib
import types
from collections.abc import Iterator
from typing import Any

import numpy as np

# Their versions are part of the cache key, so their contents need no walk.
_LIBRARIES = frozenset({"builtins", "cmath", "math", "numba", "numpy", "operator", "scipy"})


def fingerprint(function: Any) -> str:
    """Changes when the function, or any function or constant that it reaches in any file, changes.

    Comments and line numbers do not count.
    """
    digest = hashlib.sha256()
    for part in _describe(function, (), {}):
        digest.update(part.encode("utf-8", "backslashreplace") + b"\0")
    return digest.hexdigest()


def _describe(value: Any, attributes: tuple[str, ...], seen: dict[Any, int]) -> Iterator[str]:
    if hasattr(type(value), "__numba__") and hasattr(value, "py_func"):
        yield repr(sorted(getattr(value, "targetoptions", {}).items()))
        value = value.py_func
    if isinstance(value, types.FunctionType):
        yield from _describe_function(value, seen)
    elif isinstance(value, types.ModuleType):
        yield value.__name__
        visit = (value.__name__, attributes)
        if not _is_library(value.__name__) and visit not in seen:
            seen[visit] = len(seen)
            for name in attributes:
                if name in vars(value):
                    yield from _describe(vars(value)[name], attributes, seen)
    elif isinstance(value, types.CodeType):
        yield repr((value.co_code, value.co_names, value.co_varnames, value.co_exceptiontable))
        for constant in value.co_consts:
            yield from _describe(constant, attributes, seen)
    elif isinstance(value, type):
        yield from _describe_class(value, seen)
    elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
        yield f"{value.dtype}{value.shape}{hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, tuple):
        yield f"{type(value).__qualname__}{getattr(value, '_fields', len(value))}"
        for item in value:
            yield from _describe(item, attributes, seen)
    elif isinstance(value, frozenset):
        yield repr(sorted(map(repr, value)))
    else:
        # An address in a repr makes the hash differ between processes: a recompilation, never stale code.
        yield f"{type(value).__name__}:{value!r}"


def _describe_function(function: types.FunctionType, seen: dict[Any, int]) -> Iterator[str]:
    yield f"{function.__module__}.{function.__qualname__}"
    if function in seen or _is_library(function.__module__ or ""):
        yield str(seen.get(function))
        return
    seen[function] = len(seen)
    loads = [i for code in _nested(function.__code__) for i in dis.get_instructions(code)]
    attributes = tuple(sorted({i.argval for i in loads if i.opname in ("LOAD_ATTR", "LOAD_METHOD")}))
    names = sorted({i.argval for i in loads if i.opname == "LOAD_GLOBAL"} & function.__globals__.keys())
    reached = [function.__code__, function.__defaults__, tuple((function.__kwdefaults__ or {}).items())]
    reached += [function.__globals__[name] for name in names]
    reached += [cell.cell_contents for cell in function.__closure__ or ()]
    for value in reached:
        yield from _describe(value, attributes, seen)


def _describe_class(cls: type, seen: dict[Any, int]) -> Iterator[str]:
    yield f"{cls.__module__}.{cls.__qualname__}"
    if _is_library(cls.__module__) or cls in seen:
        return
    seen[cls] = len(seen)
    if issubclass(cls, enum.Enum):
        yield repr([(member.name, member.value) for member in cls])
    elif hasattr(cls, "_fields"):
        yield repr((cls._fields, getattr(cls, "_field_defaults", {})))
    elif hasattr(cls, "class_type"):  # a jitclass, whose type holds an address
        yield repr(cls.class_type)


def _nested(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _nested(constant)


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES
