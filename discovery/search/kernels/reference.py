"""Passing a named tuple between kernels by its address.

Numba passes a tuple by value, as seven words for each array in it. For a search state, that costs
more than most kernels' own work, both when they run and when they are compiled.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

T = TypeVar("T")


class Reference(types.Type):  # type: ignore[misc]
    """Numba's type for the address of a named tuple. Its fields read as the tuple's do."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        """A short name for symbols; Numba adds a number that tells compilations apart."""
        return f"Reference_{self.target.instance_class.__name__}", ()

    def field(self, name: str) -> Any:
        """A field's type. A named tuple within it is passed by address too."""
        field = self.target[self.target.fields.index(name)]
        return Reference(field) if isinstance(field, types.BaseNamedTuple) else field


class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: Reference) -> None:
        pointer = manager.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(manager, reference, pointer)


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return reference.field(name) if name in reference.target.fields else None


def _read_field(_: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    address = cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(name))
    return address if isinstance(reference.field(name), Reference) else builder.load(address)


def _address_of(_: Any, value: Any) -> Any:
    def store(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return cgutils.alloca_once_value(builder, arguments[0])

    return Reference(value)(value), store


register_model(Reference)(_Pointer)
infer_getattr(_Fields)
lower_getattr_generic(Reference)(_read_field)

# In an entry, `state = by_reference(state)`. The result is valid until the entry returns.
by_reference = cast("Callable[[T], T]", intrinsic(_address_of))
