"""Reads the money columns of a product list, and converts each to an amount for one unit without tax."""

from collections.abc import Sequence
from decimal import Decimal

from shelflist.model import InvalidInput
from shelflist.model.checker import Checker
from shelflist.model.errors import shown
from shelflist.model.money import EXACT, parse_amount
from shelflist.tables.roles.figures import Figures
from shelflist.tables.roles.numbers import (
    currency_in,
    divided,
    read_numbers,
    written,
)
from shelflist.tables.roles.table import Row, Table


class Amounts(Figures):
    def __init__(self, table: Table, rows: Sequence[Row]) -> None:
        super().__init__(table, rows)
        self.used: list[str] = []
        """These are the roles, such as "price" and "vat", of the columns that have been read so far."""

    def read(self, role: str) -> list[Decimal]:
        check, is_rate = Checker(), role in ("percent", "markup", "vat")
        values = read_numbers(self.table, self.rows, role, check, percent=is_rate, beside=self.beside)
        check.finish()
        self.used.append(role)
        return values

    def for_one_unit(self, *roles: str) -> list[list[Decimal]]:
        """Returns, for each of `roles` (such as "price" and "cost"), every row's amount for one unit without VAT.

        Headers and options say which columns are in cents, for a case, for a period or with VAT. If a conversion lacks
        a figure, such as the case size, it raises InvalidInput. But if all the columns are alike in cents, for a case,
        by weight, or with VAT at an unknown rate, they are normally left so, with a warning.
        """
        table = self.table
        self._check_currencies(roles)
        shared = frozenset.intersection(*map(table.qualifiers, roles))
        if self._has_tax_rate():
            shared -= {"with_tax"}
        if "cents" in shared:
            table.warn(
                f"{shown(table.name_of(roles[0]))} is in cents or pence, so every profit and gain is too", roles[0]
            )
        columns = []
        for role in roles:
            values, qualifiers = self.read(role), table.qualifiers(role)
            name, own = shown(table.name_of(role)), qualifiers - shared
            if "cents" in own:
                values = [EXACT.divide(value, 100) for value in values]
            for count_role in ("price_multiple", "price_unit") if role == "price" else ("price_unit",):
                values = self._per_count(role, values, count_role)
            if "total" in qualifiers:
                values = self._from_total(role, values)
            if "case" in own or ("case" in qualifiers and table.is_named(role)):
                values = self._shared_out(role, values, "case_size", "a case")
            elif qualifiers & {"case", "measure"}:
                if "measure" in own:
                    raise self.refusal(role, f"is by weight or volume; add the {role} of one unit{self.if_it_is(role)}")
                table.warn(f"{name} is not for one unit, so the log's quantities must count in the same way", role)
            if "with_tax" in own or (role == "price" and self._is_told_of_tax(qualifiers)):
                values = self._without_tax(role, values)
            elif "with_tax" in qualifiers:
                table.warn(f"{name} includes VAT, so the profit does too; --vat PERCENT takes it off", role)
            columns.append(values)
        if "price" in roles and "vat" not in self.used and not table.qualifiers("price") and self.has_vat_column():
            price, vat = shown(table.name_of("price")), shown(table.name_of("vat"))
            table.warn(
                f"took {price} to be without VAT; if it includes {vat}, pass --column gross_price={price}", "price"
            )
        return columns

    def _check_currencies(self, roles: Sequence[str]) -> None:
        found = {}
        for role in roles:
            in_cells = (written(row[role]).currency for row in self.rows)
            if currency := next(filter(None, in_cells), "") or currency_in(self.table.name_of(role)):
                found["$" if currency[-1] == "$" or currency in ("cad", "aud") else currency] = role
        if len(found) > 1:
            first, second = found.values()
            raise self.refusal(second, f"is in another currency than {shown(self.table.name_of(first))}")

    def _from_total(self, role: str, values: list[Decimal]) -> list[Decimal]:
        if self.table.is_named(role):
            return self._shared_out(role, values, "units", "a period")
        if role == "cost" and not self.has_numbers("units"):
            return values  # Without units sold, "total cost" means one unit's cost including freight and duty.
        raise self.period_refusal(role)

    def _per_count(self, role: str, values: list[Decimal], count_role: str) -> list[Decimal]:
        """Divides each value by its row's count in the `count_role` column, as for a price of "2 for 8.00".

        A count that is empty or not positive is taken as 1.
        """
        table, counts = self.table, [count if count and count > 0 else Decimal(1) for count in self.glance(count_role)]
        if set(counts) == {1}:
            return values
        self.used.append(count_role)
        division = f"divided {shown(table.name_of(role))} by {shown(table.name_of(count_role))}"
        table.warn(f"{division}; if it is for one unit already, pass --column {count_role}=", count_role)
        return [value if count == 1 else divided(value, count) for value, count in zip(values, counts, strict=True)]

    def _shared_out(self, role: str, values: list[Decimal], count_role: str, whole: str) -> list[Decimal]:
        """Divides each row's amount by its number of units in the `count_role` column, such as "case_size".

        `whole` says, for an error message, what the amounts are for, such as "a case".
        """
        table = self.table
        if count_role not in table.column:
            remedy = f"add the {role} of one unit, or a column with the number of units (--column {count_role}=NAME)"
            raise self.refusal(role, f"is for {whole}; {remedy}{self.if_it_is(role)}")
        counts = self.read(count_role)
        for row, count in zip(self.rows, counts, strict=True):
            if count <= 0:
                raise table.error(row.number, count_role, f"is {count}, so the {role} of one unit is unknown")
        table.note(f"divided {shown(table.name_of(role))} by {shown(table.name_of(count_role))}", role)
        return [divided(value, count) for value, count in zip(values, counts, strict=True)]

    def _has_tax_rate(self) -> bool:
        return self.table.reading.vat is not None or self.has_vat_column()

    def _is_told_of_tax(self, qualifiers: frozenset[str]) -> bool:
        return self.table.reading.vat is not None and "without_tax" not in qualifiers

    def _without_tax(self, role: str, values: list[Decimal]) -> list[Decimal]:
        table = self.table
        if table.reading.vat is not None:
            rates, source = [_vat_rate(table.reading.vat)] * len(values), "--vat"
        elif self.has_vat_column():
            rates, source = self.read("vat"), shown(table.name_of("vat"))
            if max(rates) < 1 and not any(written(row["vat"]).percent for row in self.rows):
                rates = [100 * rate for rate in rates]
            for row, rate in zip(self.rows, rates, strict=True):
                if not 0 <= rate <= 100:
                    raise table.error(row.number, "vat", f"{shown(row['vat'])} is not a rate from 0 to 100%")
        else:
            raise self.refusal(role, f"includes VAT; pass --vat PERCENT, or add the VAT rate or the {role} without it")
        table.note(f"took VAT off {shown(table.name_of(role))}, at the rate of {source}", role)
        return [divided(value, 1 + rate / 100) for value, rate in zip(values, rates, strict=True)]


def _vat_rate(given: object) -> Decimal:
    try:
        rate, _ = parse_amount(str(given).removesuffix("%").replace(",", "."))
    except ValueError as error:
        raise InvalidInput.at("--vat", str(error)) from None
    if rate and not 1 <= rate <= 100:
        raise InvalidInput.at("--vat", f"expected a percentage from 1 to 100, such as 19, or 0; got {rate}")
    return rate
