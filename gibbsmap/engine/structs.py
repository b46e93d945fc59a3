"""The kernels' memory, described by annotated classes. numpy allocates it, numba reads it, and mypy checks its use.

    class Piece(Struct):
        m: float                                  # a number, an integer or a bool
        low: Place                                # another struct, held in place
        out: Annotated[Pointer[float], 3]         # an array, held in place
        rows: Pointer[float]                      # an array that lies elsewhere
        phase: Elsewhere[Phase]                   # a struct that lies elsewhere
        level: Callable[[float, float], None]     # a compiled function

In a kernel a struct is always a reference, and assigning to one that is held in place copies it. Nothing checks an
index. Python makes structs with `np.zeros(count, Piece.dtype())`, and fills in a Pointer with `address(array)`.

A subclass may give values to integer fields. Kernels are compiled apart for it, with those as constants.
"""

import collections.abc
import ctypes
import functools
import operator
import typing
from typing import Annotated, Any, Generic, Self, TypeVar

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.core import typing as signatures
from numba.core.typing import templates
from numba.extending import (
    NativeValue,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)
from numpy.typing import NDArray

_Item = TypeVar("_Item")
_BYTES, _INTEGER = ir.IntType(8).as_pointer(), ir.IntType(64)
_DATA = object.__basicsize__  # an array's data is where the first word after its header says
_NUMBERS = {float: (types.float64, "f8"), int: (types.int64, "i8"), bool: (types.boolean, "?")}

Elsewhere = Annotated[_Item, "elsewhere"]


class Pointer(Generic[_Item]):
    """The first of some items. Adding n gives a pointer to item n."""

    if typing.TYPE_CHECKING:

        def __getitem__(self, index: int) -> _Item: ...
        def __setitem__(self, index: int, item: _Item) -> None: ...
        def __add__(self, index: int) -> Self: ...


class Table:
    """Rows of doubles held in place, as in Annotated[Table, rows, columns]."""

    if typing.TYPE_CHECKING:

        def __getitem__(self, index: tuple[int, int]) -> float: ...
        def __setitem__(self, index: tuple[int, int], item: float) -> None: ...


Doubles = Pointer[float]
Integers = Pointer[int]
# Arrays that keep their shape, for the arguments of an entry.
Vector = Annotated[NDArray[np.float64], types.float64[::1]]
Matrix = Annotated[NDArray[np.float64], types.float64[:, ::1]]
IntegerMatrix = Annotated[NDArray[np.int64], types.int64[:, ::1]]


class Struct:
    @classmethod
    @functools.cache
    def hints(cls) -> dict[str, Any]:
        return typing.get_type_hints(cls, include_extras=True)

    @classmethod
    @functools.cache
    def dtype(cls) -> np.dtype:
        return np.dtype([(name, stored(hint)) for name, hint in cls.hints().items()], align=True)


def empty(count: int, dtype: np.dtype) -> NDArray[Any]:
    """Room for structs. np.empty would first walk through all their fields, which takes many microseconds."""
    return np.frombuffer(np.empty(count * dtype.itemsize, np.uint8), dtype)


def address(array: NDArray[Any]) -> int:
    """What a Pointer holds. The array must be kept alive while a kernel may use it."""
    return ctypes.c_size_t.from_address(id(array) + _DATA).value


def _in_place(hint: Any) -> bool:
    if typing.get_origin(hint) is Annotated:
        return isinstance(hint.__metadata__[0], int)
    return isinstance(hint, type) and issubclass(hint, Struct)


def stored(hint: Any) -> np.dtype:
    """How a field is laid out."""
    if not _in_place(hint):
        return np.dtype(_NUMBERS[hint][1] if hint in _NUMBERS else "i8")
    if isinstance(hint, type):
        return typing.cast(type[Struct], hint).dtype()
    (item,) = typing.get_args(hint.__origin__) or (float,)
    return np.dtype((stored(item), hint.__metadata__))


class StructType(types.Type):
    def __init__(self, struct: type[Struct]) -> None:
        self.struct = struct
        super().__init__(f"{struct.__module__.split('.')[-2]}.{struct.__name__}")


class PointerType(types.Type):
    """With `columns` it is indexed by row and column."""

    def __init__(self, item: Any, columns: int = 0) -> None:
        self.item, self.columns = item, columns
        super().__init__(f"{numba_type(item)}*{columns or ''}")


@functools.cache
def numba_type(hint: Any) -> Any:
    origin, parts = typing.get_origin(hint), typing.get_args(hint)
    if origin is Annotated:
        if isinstance(parts[1], types.Type):
            return parts[1]
        return PointerType(float, parts[2]) if parts[0] is Table else numba_type(parts[0])
    if origin is Pointer:
        return PointerType(parts[0])
    if origin is collections.abc.Callable:
        return types.ExternalFunctionPointer(numba_type(parts[1])(*map(numba_type, parts[0])), None)
    return _NUMBERS[hint][0] if hint in _NUMBERS else types.none if hint in (None, type(None)) else StructType(hint)


@register_model(StructType)
@register_model(PointerType)
class _Address(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _BYTES)


@unbox(StructType)
@unbox(PointerType)
def _data(kind: Any, array: Any, c: Any) -> Any:
    words = c.builder.bitcast(array, _BYTES.as_pointer())
    return NativeValue(c.builder.load(c.builder.gep(words, [_INTEGER(_DATA // 8)])))


@templates.infer_getattr
class _Fields(templates.AttributeTemplate):
    key = StructType

    def generic_resolve(self, kind: StructType, name: str) -> Any:
        return numba_type(kind.struct.hints()[name]) if name in kind.struct.hints() else None


def _tagged(access: Any, name: str) -> Any:
    """Tell LLVM that only accesses of the same name can overlap, so that it need not read all again after a write."""
    module = access.module
    tag = module.add_metadata([name, module.add_metadata(["structs"]), _INTEGER(0)])
    access.set_metadata("tbaa", module.add_metadata([tag, tag, _INTEGER(0)]))
    return access


def _load(context: Any, builder: Any, place: Any, hint: Any, name: str) -> Any:
    if _in_place(hint):
        return place
    model = context.data_model_manager[numba_type(hint)]
    return model.from_data(
        builder, _tagged(builder.load(builder.bitcast(place, model.get_data_type().as_pointer())), name)
    )


def _store(context: Any, builder: Any, place: Any, hint: Any, name: str, value: Any, given: Any) -> None:
    kind = numba_type(hint)
    if _in_place(hint):
        cgutils.raw_memmove(builder, place, value, _INTEGER(1), stored(hint).itemsize, 8)
    else:
        data = context.get_value_as_data(builder, kind, context.cast(builder, value, given, kind))
        _tagged(builder.store(data, builder.bitcast(place, data.type.as_pointer())), name)


def _field(builder: Any, kind: StructType, struct: Any, name: str) -> tuple[Any, Any, str]:
    offset = kind.struct.dtype().fields[name][1]  # type: ignore[index]
    return builder.gep(struct, [_INTEGER(offset)], inbounds=True), kind.struct.hints()[name], name


@lower_getattr_generic(StructType)
def _get_field(context: Any, builder: Any, kind: StructType, struct: Any, name: str) -> Any:
    if name in vars(kind.struct):
        return _INTEGER(getattr(kind.struct, name))
    return _load(context, builder, *_field(builder, kind, struct, name))


@lower_setattr_generic(StructType)
def _set_field(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    _store(context, builder, *_field(builder, signature.args[0], values[0], name), values[1], signature.args[1])


def _indexing(operation: Any, result: Any) -> None:
    @templates.infer_global(operation)
    class Typed(templates.AbstractTemplate):
        def generic(self, kinds: Any, keywords: Any) -> Any:
            if not isinstance(kinds[0], PointerType):
                return None
            item, index = numba_type(kinds[0].item), types.UniTuple(types.int64, 2) if kinds[0].columns else types.int64
            return signatures.signature(result(kinds[0], item), kinds[0], index, *[item] * (len(kinds) - 2))


_indexing(operator.getitem, lambda pointer, item: item)
_indexing(operator.setitem, lambda pointer, item: types.none)
_indexing(operator.add, lambda pointer, item: pointer)
_indexing(operator.iadd, lambda pointer, item: pointer)


@lower_builtin(operator.iadd, PointerType, types.Any)
@lower_builtin(operator.add, PointerType, types.Any)
def _item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind, index = signature.args[0], values[1]
    if kind.columns:
        row, column = cgutils.unpack_tuple(builder, index)
        index = builder.add(builder.mul(row, _INTEGER(kind.columns)), column)
    return builder.gep(values[0], [builder.mul(index, _INTEGER(stored(kind.item).itemsize), flags=["nsw"])], True)


@lower_builtin(operator.getitem, PointerType, types.Any)
def _get_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    item = signature.args[0].item
    return _load(context, builder, _item(context, builder, signature, values), item, f"item {item}")


@lower_builtin(operator.setitem, PointerType, types.Any, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    place, item = _item(context, builder, signature, values), signature.args[0].item
    _store(context, builder, place, item, f"item {item}", values[2], signature.args[2])
    return context.get_dummy_value()
