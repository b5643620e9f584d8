"""Converts problems and options to and from gRPC messages. Reading validates a message, and errors name the field."""

from dataclasses import fields
from typing import Any

from shelflist.model import InvalidInput, Options, Problem
from shelflist.model.money import money_text
from shelflist.model.parts import given_fields, to_json_value
from shelflist.model.validation import check_count
from shelflist.v1 import shelflist_pb2 as pb
from shelflist.v1.enums import Words
from shelflist.v1.records import given_in

_RULES, _SIDES = Words(pb.Rule), Words(pb.Side, "left")
_KINDS, _ENGINES = Words(pb.ConstraintKind), Words(pb.Engine, "auto")
_FORMULAS = Words(pb.Formula, "cores")


def fill_problem(message: pb.Problem, problem: Problem) -> None:
    """Writes a problem into a message in place, because copying a large message would double the work."""
    if problem.name is not None:
        message.name = problem.name
    for product in problem.products:
        message.products.add(**to_json_value(product))
    for buyer in problem.buyers:
        added = message.buyers.add(
            rule=_RULES.number[buyer.rule],
            enters=_SIDES.number[buyer.enters],
            weight=money_text(buyer.weight),
            accepts=buyer.accepts,
            ranking=buyer.ranking,
            threshold=buyer.threshold,
            id=buyer.id,
        )
        for winner, loser in buyer.beats:
            added.beats.add(winner=winner, loser=loser)
    for constraint in problem.constraints:
        message.constraints.add(**given_fields(constraint) | {"kind": _KINDS.number[constraint.kind]})
    message.current_shelf.extend(problem.current_shelf or ())
    for level in problem.current_levels or ():
        message.current_levels.add(products=level)


def read_problem(message: pb.Problem) -> Problem:
    try:
        for field in ("products", "buyers", "constraints"):
            check_count(field, len(getattr(message, field)))
        return Problem(
            products=[given_in(product) for product in message.products],
            buyers=[_buyer(buyer) for buyer in message.buyers],
            constraints=[
                given_in(constraint)
                | {
                    "kind": _KINDS.word(constraint.kind),
                    "products": constraint.products[:],
                    "places": constraint.places[:],
                }
                for constraint in message.constraints
            ],
            current_shelf=message.current_shelf[:] or None,
            name=message.name if message.HasField("name") else None,
            current_levels=[level.products[:] for level in message.current_levels] or None,
        )
    except InvalidInput as error:
        raise error.under("problem") from None


def _buyer(message: pb.Buyer) -> dict[str, Any]:
    buyer = given_in(message)
    buyer["rule"], buyer["enters"] = _RULES.word(message.rule), _SIDES.word(message.enters)
    for field in ("accepts", "ranking"):
        if field in buyer:
            buyer[field] = buyer[field][:]
    if "beats" in buyer:
        buyer["beats"] = [(pair.winner, pair.loser) for pair in message.beats]
    return buyer


def options_message(options: Options) -> pb.Options:
    named = {"engine": _ENGINES.number[options.engine], "formula": _FORMULAS.number[options.formula]}
    given = {field.name: getattr(options, field.name) for field in fields(options)}
    return pb.Options(**given | named)


def read_options(message: pb.Options) -> Options:
    try:
        named = {"engine": _ENGINES.word(message.engine), "formula": _FORMULAS.word(message.formula)}
        given = given_in(message) | named
        given["start"] = message.start[:] or None
        return Options(**given)
    except InvalidInput as error:
        raise error.under("options") from None
