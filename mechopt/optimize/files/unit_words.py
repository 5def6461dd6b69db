"""An engineer's vocabulary of units. It stands in front of Pint, which takes nearly any word."""

from __future__ import annotations

from functools import cache

# Pint reads these as an engineer does.
_PLAIN = """
    nm um mm cm dm m km in ft yd mi thou ha mL L gal cc
    ug mg g kg Mg t lb oz slug short_ton long_ton ns us ms s min h day week month year
    mN N daN kN MN GN gf kgf tf lbf ozf kip
    mPa Pa hPa kPa MPa GPa mbar bar atm psi ksi torr mmHg inHg mmH2O mH2O inH2O
    mJ J kJ MJ GJ Wh kWh MWh cal kcal Btu uW mW W kW MW GW hp
    K degC degF degR delta_degC delta_degF
    urad mrad rad deg ° arcmin arcsec turn rpm rps Hz kHz MHz GHz mph knot g_0
    % ‰ ppm cP cSt mol kmol mA A kA mV V kV MV kVA Ah mAh ohm kohm pF nF uF uH mH tesla
"""
#: Words that Pint lacks, or reads as something else, in its terms.
DEFINITIONS = {
    "PS": "metric_horsepower", "cfm": "ft^3/min", "gpm": "gal/min", "psf": "lbf/ft^2",
    "kp": "kgf", "delta_K": "K", "mil": "thou", "C": "degC", "F": "degF", "grad": "deg",
    "ton": "short_ton", "kn": "kN", "ps": "metric_horsepower", "microstrain": "ppm",
    "lbm": "lb",
}  # fmt: skip
#: Labels: a number of these is just that number. Counts and money may pass for pure numbers.
COUNTS = ("cycles", "pcs", "teeth", "strokes", "coils")
MONEY = (
    "EUR", "USD", "GBP", "CHF", "JPY", "CNY", "RUB", "UAH", "KZT", "PLN", "CZK", "HUF", "SEK",
    "NOK", "DKK", "INR", "KRW", "CAD", "AUD", "NZD", "BRL", "MXN", "TRY", "ZAR", "kEUR", "kUSD",
)  # fmt: skip
SCALES = ("dB", "dBA", "dBB", "dBC", "dBZ", "HB", "HBW", "HRB", "HRC", "HV", "ShoreA", "ShoreD")
LABELS = frozenset((*COUNTS, *MONEY, *SCALES))

_OTHER_SPELLINGS = {
    "nm": "нм", "um": "µm μm micron microns micrometer micrometre мкм",
    "mm": "millimeter millimeters millimetre millimetres мм", "dm": "дм",
    "cm": "centimeter centimeters centimetre centimetres см",
    "m": "meter meters metre metres м", "km": "kilometer kilometers kilometre kilometres км",
    "in": "inch inches Zoll дюйм", "ft": "foot feet", "yd": "yard yards", "mi": "mile miles",
    "mil": "mils", "mL": "ml мл", "L": "l ltr liter liters litre litres л", "gal": "gallon gallons",
    "mg": "мг", "g": "г", "gram": "grams Gramm", "kg": "kgs kilogram kilograms Kilogramm кг",
    "t": "tonne tonnes Tonnen metric_ton т", "ton": "tons", "lb": "lbs pound pounds",
    "oz": "ounce ounces", "us": "µs μs мкс", "ms": "msec millisecond milliseconds мс",
    "s": "sec secs second seconds Sek Sekunden с сек", "min": "mins minute minutes Minuten мин",
    "h": "hr hrs hour hours Std Stunden ч час", "day": "days Tage сут", "week": "weeks",
    "month": "months", "year": "yr years Jahr Jahre год лет",
    "N": "newton newtons Н", "daN": "даН", "kN": "kilonewton kilonewtons кН", "MN": "МН",
    "kgf": "кгс", "tf": "тс", "kip": "kips", "Pa": "pascal Па", "kPa": "kilopascal кПа",
    "MPa": "megapascal МПа", "GPa": "gigapascal ГПа", "mPa": "мПа", "bar": "bars бар",
    "atm": "атм", "psi": "psia", "J": "joule joules Дж", "kJ": "кДж", "MJ": "МДж",
    "kcal": "ккал", "W": "watt watts Вт", "kW": "kilowatt kilowatts кВт", "MW": "МВт",
    "hp": "bhp horsepower", "PS": "metric_horsepower лс", "K": "kelvin К",
    "degC": "celsius degree_Celsius", "degF": "fahrenheit degree_Fahrenheit",
    "rad": "radian radians рад", "deg": "degree degrees degs Grad град",
    "turn": "rev revs revolution revolutions turns Umdr Umdrehungen об", "rpm": "UpM",
    "Hz": "hertz Гц", "kHz": "кГц", "knot": "knots", "g_0": "g0 gn standard_gravity",
    "%": "percent pct Prozent", "microstrain": "µε με", "mol": "моль",
    "A": "amp amps ampere А", "kA": "кА", "V": "volt volts В", "kV": "кВ", "ohm": "ohms Ω Ом",
    "kohm": "kΩ кОм", "uF": "µF μF",
    "cycles": "cycle cyc Zyklen Lastspiele Lastwechsel цикл цикла циклов циклы",
    "pcs": "pc pieces ea each Stk Stck Stück шт", "teeth": "Zähne",
    "strokes": "Hübe", "coils": "Windungen",
    "EUR": "€ euro euros евро", "kEUR": "k€ T€ TEUR", "USD": "$ US$ dollar dollars", "kUSD": "k$",
    "GBP": "£", "RUB": "₽ руб", "UAH": "грн", "PLN": "zł", "CZK": "Kč", "CNY": "RMB", "INR": "₹",
    "JPY": "yen", "dB": "decibel дБ", "dBA": "дБА",
}  # fmt: skip
_WORDS = {word: word for word in (*_PLAIN.split(), *DEFINITIONS, *LABELS, *_OTHER_SPELLINGS)} | {
    spelling: word for word, others in _OTHER_SPELLINGS.items() for spelling in others.split()
}
# In another letter case, these are far more likely their namesakes: "mpa" is MPa, "Ps" is PS.
_ONLY_AS_WRITTEN = ("mPa", "мПа", "ps", "kn", "grad", "nm", "нм")


def word_as_written(text: str) -> str | None:
    """The word of the vocabulary that `text` spells exactly."""
    return _WORDS.get(text)


def word_in_any_case(text: str) -> str | None:
    """The word that `text` spells in another letter case, if only one does: not for "mw"."""
    words = _by_folded().get(text.casefold(), ())
    return next(iter(words)) if len(words) == 1 else None


def all_spellings() -> list[str]:
    return list(_by_folded())


@cache
def _by_folded() -> dict[str, set[str]]:
    folded: dict[str, set[str]] = {}
    for spelling, word in _WORDS.items():
        if spelling not in _ONLY_AS_WRITTEN:
            folded.setdefault(spelling.casefold(), set()).add(word)
    return folded
