"""Packing a model for a worker, so that its errors still show the user's own lines."""

import io
import linecache
import pickle
from types import CodeType
from typing import Any

import cloudpickle

from rscore.basics.errors import InputError


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, CodeType):  # cloudpickle drops the file's name, and a notebook's cell is in no file
            return _unpacked_code, (cloudpickle.dumps(value), value.co_filename, linecache.getlines(value.co_filename))
        return super().reducer_override(value)


def _unpacked_code(content: bytes, filename: str, lines: list[str]) -> CodeType:
    def named(code: CodeType) -> CodeType:
        constants = tuple(named(value) if isinstance(value, CodeType) else value for value in code.co_consts)
        return code.replace(co_filename=filename, co_consts=constants)

    linecache.cache[filename] = (0, None, lines, filename)
    return named(pickle.loads(content))


def packed(value: object) -> bytes:
    buffer = io.BytesIO()
    try:
        _Pickler(buffer).dump(value)
    except Exception as error:  # each object refuses in its own way
        raise InputError(f"The simulator or a parameter cannot be sent to a worker: {error}", "function") from None
    return buffer.getvalue()
