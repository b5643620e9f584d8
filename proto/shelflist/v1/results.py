"""Converts the solver's results to and from gRPC messages, whose fields have the same names."""

from dataclasses import fields
from decimal import Decimal
from functools import cache
from typing import Any, TypeVar

from shelflist import model
from shelflist.model import Classification, ConstraintCost, Decision, Evaluation, Sales, Solution
from shelflist.model.results import Record
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.v1.enums import Words

R = TypeVar("R", bound=Record)

RESULT_TYPES: dict[str, Any] = {
    kind.__name__.lower(): kind for kind in (Solution, Decision, Evaluation, Classification)
}
"""Maps the name of a response's field, such as "solution", to the class of the result that it holds."""
_ENUMS = {"status": Words(pb.Status), "answer": Words(pb.Answer), "complexity": Words(pb.Complexity)}


def result_field(result: Record) -> dict[str, Any]:
    """Returns the argument that puts the result into a response: `SolveResponse(**result_field(solution))`."""
    values = result.to_dict()
    values.pop("gain", None)
    for name in _ENUMS.keys() & values.keys():
        values[name] = _ENUMS[name].number[values[name]]
    if "levels" in values:
        values["levels"] = [{"products": level} for level in values["levels"]]
    return {type(result).__name__.lower(): values}


def read_result(kind: type[R], message: Any) -> R:
    amounts, values = _amount_fields(kind.__name__), _absent_values(kind.__name__).copy()
    for field, value in message.ListFields():
        name = field.name
        if name in amounts:
            values[name] = Decimal(value)
        elif name in _ENUMS:
            values[name] = _ENUMS[name].word(value)
        elif name == "sales":
            values[name] = tuple(read_result(Sales, entry) for entry in value)
        elif name == "levels":
            values[name] = tuple(tuple(level.products) for level in value)
        elif name == "constraint_cost":
            values[name] = read_result(ConstraintCost, value)
        else:
            values[name] = tuple(value) if field.is_repeated else value
    return kind(**values)


@cache
def _amount_fields(kind: str) -> frozenset[str]:
    return frozenset(field.name for field in fields(getattr(model, kind)) if field.type in (Decimal, Decimal | None))


@cache
def _absent_values(kind: str) -> dict[str, Any]:
    """Returns defaults (False, "" or ()) for the fields of the result class named `kind`.

    Protobuf omits a field that has such an empty value, so a reader must fill it in.
    """
    empty: dict[Any, Any] = {bool: False, str: "", tuple[int, ...]: (), tuple[str, ...]: ()}
    return {field.name: empty[field.type] for field in fields(getattr(model, kind)) if field.type in empty}
