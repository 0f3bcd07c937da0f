"""The currency and unit of a price series, from the scenario and from what the file says."""

import re
from dataclasses import dataclass

from hydrosim.answers.words import listing
from hydrosim.errors import InputError
from hydrosim.inputs.source import Source
from hydrosim.inputs.spelling import fold

CURRENCY_KEY, UNIT_KEY = "power.spot_currency", "power.spot_unit"

_CURRENCIES = {
    "EUR": "eur|euros?|eurocents?",
    "NOK": "nok",
    "SEK": "sek",
    "DKK": "dkk",
    "GBP": "gbp",
    "USD": "usd",
    "CHF": "chf",
    **{code: code.lower() for code in ("PLN", "CZK", "RON", "BGN", "CAD", "AUD", "NZD", "BRL")},
}
_CROWNS = ("NOK", "SEK", "DKK")
_ORE = "øre|öre|ore|oere"
_CENT = "cents?|eurocents?|ct|snt|pence|[cp](?= ?/)|c(?= eur)"
_ENERGY = {"MWh": "mwhe?", "kWh": "kwh"}

# A typical price per MWh outside this range, in euros or the like, is more likely in another unit.
_USUAL_PRICES = (2.0, 3000.0)
_CROWNS_TO_THE_EURO = 8.0


@dataclass(frozen=True)
class PriceUnit:
    currency: str
    to_mwh: float
    """What turns a value of the file into whole units of the currency per MWh."""


@dataclass(frozen=True)
class Clues:
    """What a file says about its prices."""

    column: str
    """The heading, the unit in the cells, and any column of currencies or units."""
    titles: str
    name: str
    per_mwh: bool
    """Whether it is the export of a publisher that quotes per MWh."""


def _says(text: str, words: str) -> bool:
    # SpotPriceEUR has three words, but kWh has one.
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{3})(?=[kM]Wh|[Pp]er)", " ", text)
    spaced = spaced.replace("€", " eur ").replace("£", " gbp ")
    return bool(re.search(rf"(?<![^\W\d_])(?:{words})(?![^\W\d_])", fold(spaced)))


def currencies_in(text: str) -> list[str]:
    """The currencies that a text names.

    >>> currencies_in("SpotPriceEUR"), currencies_in("elspot_2013_nok"), currencies_in("Europe")
    (['EUR'], ['NOK'], [])
    """
    return [code for code, words in _CURRENCIES.items() if _says(text, words)]


def _energies_in(text: str) -> list[str]:
    return [unit for unit, words in _ENERGY.items() if _says(text, words)]


def price_unit(
    source: Source, clues: Clues, currency: str | None, unit: str | None, typical: float
) -> PriceUnit:
    """Settle currency and unit. `typical` is the median size of the file's values."""
    if unit is not None and len(_energies_in(unit)) != 1:
        raise InputError(f'{UNIT_KEY}: "{unit}" is not a unit. Write "MWh", "kWh" or "øre/kWh".')
    said = clues.column if _energies_in(clues.column) else f"{clues.column} {clues.titles}"
    code = _currency(source, clues, currency, unit or "", said)
    stated = {UNIT_KEY: _energies_in(unit or ""), "the file": _energies_in(said)}
    if not stated["the file"]:
        stated["the file's name"] = _energies_in(clues.name)
        stated["the publisher"] = ["MWh"] * (clues.per_mwh and not stated["the file's name"])
    energy = _agreed(source, stated, UNIT_KEY)
    hundredths = _says(f"{said} {unit or ''}", f"{_ORE}|{_CENT}")
    if energy is None and hundredths:
        raise source.error(f'does not say what its prices are per. Set {UNIT_KEY} = "kWh".')
    to_mwh = (1000.0 if energy == "kWh" else 1.0) / (100 if hundredths else 1)
    low, high = (price * (_CROWNS_TO_THE_EURO if code in _CROWNS else 1) for price in _USUAL_PRICES)
    if energy is None and not low <= typical <= high:
        raise source.error(
            f"states no unit, and a typical price of {typical:g} {code} is unlikely to be per "
            f'MWh. Set {UNIT_KEY} = "kWh" or "MWh".'
        )
    if energy == "kWh" and typical * to_mwh > high:
        raise source.error(
            f"a typical price of {typical:g} per kWh would be {typical * to_mwh:,.0f} {code} per "
            f'MWh. Correct the heading or {UNIT_KEY}: "MWh", "kWh" or "øre/kWh".'
        )
    if energy is None:
        source.note(f"states no unit, so prices are read as per MWh ({UNIT_KEY}).")
    return PriceUnit(code, to_mwh)


def _currency(source: Source, clues: Clues, currency: str | None, unit: str, said: str) -> str:
    stated = {
        CURRENCY_KEY: [currency.strip().upper()] if currency else [],
        UNIT_KEY: currencies_in(unit),
        "the file": currencies_in(clues.column) or currencies_in(clues.titles),
        "the file's name": currencies_in(clues.name),
    }
    code = _agreed(source, stated, CURRENCY_KEY)
    if code is None and _says(f"{said} {unit}", "øre"):
        source.note(f"prices in øre are read as Norwegian ({CURRENCY_KEY}).")
        return "NOK"
    if code is None:
        raise source.error(
            f'does not state its currency. Set {CURRENCY_KEY} = "EUR" or "NOK", as the case is.'
        )
    if code not in _CROWNS and _says(f"{said} {unit}", f"{_ORE}|kr(?!\\.?s)|kroner"):
        raise source.error(f"has prices in kroner or øre, not in {code}. Correct {CURRENCY_KEY}.")
    if [place for place, codes in stated.items() if codes] == ["the file's name"]:
        source.note(f"prices are read as {code}, as the file's name says.")
    return code


def _agreed(source: Source, stated: dict[str, list[str]], key: str) -> str | None:
    """The one value that all places allow, or None if none of them says anything."""
    said = {place: values for place, values in stated.items() if values}
    if not said:
        return None
    allowed = set.intersection(*map(set, said.values()))
    if len(allowed) == 1:
        return allowed.pop()
    claims = ", but ".join(f"{place} says {listing(values)}" for place, values in said.items())
    raise source.error(
        f"{claims}. "
        + (f"Set {key} to one of them." if allowed else "Correct the one that is wrong.")
    )
