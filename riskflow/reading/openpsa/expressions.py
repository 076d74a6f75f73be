"""The value of an Open-PSA expression at one instant. A random deviate stands for its mean."""

import math
import operator
from collections.abc import Callable
from functools import reduce
from itertools import pairwise

from riskflow.notation import decimal
from riskflow.reading.openpsa.elements import Element
from riskflow.reading.openpsa.scopes import Namespace, Scope

_UNITS = ("bool", "int", "float", "hours", "hours-1", "demands")  # those that need no conversion


def exponential(rate: float, time: float) -> float:
    """The probability of failure by time t at a constant rate λ: 1 − e^(−λt)."""
    return -math.expm1(-rate * time)


def glm(on_demand: float, rate: float, repair: float, time: float) -> float:
    """The unavailability of a repairable item: γ·e^−(λ+μ)t + λ/(λ+μ)·(1 − e^−(λ+μ)t).

    >>> round(glm(0, 1e-3, 0.1, 8760), 8)
    0.00990099
    """
    settled = exponential(rate + repair, time)
    return on_demand * (1 - settled) + (rate / (rate + repair) * settled if rate else 0.0)


def weibull(scale: float, shape: float, shift: float, time: float) -> float:
    """The Weibull probability of failure by time t: 1 − exp(−((t − shift)/scale)^shape), or 0 earlier."""
    return -math.expm1(-math.pow(max(0.0, time - shift) / scale, shape))


def periodic_test(rate: float, *rest: float) -> float:
    """The unavailability at time t of an item that is tested periodically.

    The arguments are (λ, τ, θ, t), or (λ, μ, τ, θ, t) where repair takes time.
    Tests fall at θ, θ + τ and so on. At the instant of a test, the value is that just before it.
    """
    repair, (interval, first, time) = rest[0] if len(rest) == 4 else math.inf, rest[-3:]
    if time <= first:
        return exponential(rate, time)
    cycles = math.ceil((time - first) / interval) - 1

    def after(span: float) -> tuple[float, float]:
        """The chance of being down if up at the last test, and what having been down then adds."""
        if repair == math.inf:
            return exponential(rate, span), 0.0
        gap = abs(repair - rate)
        mended = (
            repair * math.exp(-min(rate, repair) * span) * (exponential(gap, span) / gap if gap else span)
        )
        return exponential(rate, span), math.exp(-rate * span) - mended

    fresh, carried = after(interval)
    kept = carried**cycles  # a test sends all that is down to repair, so each cycle is one linear step
    down = kept * exponential(rate, first) + fresh * ((1 - kept) / (1 - carried) if carried < 1 else cycles)
    fresh, carried = after(time - first - cycles * interval)
    return fresh + down * carried


def _whole_remainder(a: float, b: float) -> float:
    return math.fmod(a, b) if a % 1 == b % 1 == 0 else math.nan


def _lognormal(first: float, second: float, level: float | None = None) -> float:
    """The mean of a lognormal deviate.

    Three arguments are the mean, error factor and level. Two are μ and σ of the logarithm.
    """
    if level is not None:
        return first
    return math.exp(first + second**2 / 2)


# Each function, and the numbers of arguments that it takes; none means any.
_FUNCTIONS: dict[str, tuple[Callable[..., float], tuple[int, ...]]] = {
    **{
        name: (getattr(math, name), (1,))
        for name in ("acos", "asin", "atan", "cos", "cosh", "sin", "sinh", "tan", "tanh")
    },
    **{name: (getattr(math, name), (1,)) for name in ("exp", "log", "log10", "sqrt", "ceil", "floor")},
    "pi": (lambda: math.pi, (0,)),
    "neg": (operator.neg, (1,)),
    "abs": (abs, (1,)),
    "add": (lambda *terms: sum(terms), ()),
    "sub": (lambda *terms: reduce(operator.sub, terms), ()),
    "mul": (lambda *terms: math.prod(terms), ()),
    "div": (lambda *terms: reduce(operator.truediv, terms), ()),
    "mod": (_whole_remainder, (2,)),
    "pow": (math.pow, (2,)),
    "min": (lambda *terms: min(terms), ()),
    "max": (lambda *terms: max(terms), ()),
    "mean": (lambda *terms: math.fsum(terms) / len(terms), ()),
    "not": (operator.not_, (1,)),
    "and": (lambda *terms: all(terms), ()),
    "or": (lambda *terms: any(terms), ()),
    "eq": (operator.eq, (2,)),
    "df": (operator.ne, (2,)),
    "lt": (operator.lt, (2,)),
    "gt": (operator.gt, (2,)),
    "leq": (operator.le, (2,)),
    "geq": (operator.ge, (2,)),
    "uniform-deviate": (lambda low, high: (low + high) / 2, (2,)),
    "normal-deviate": (lambda mean, deviation: mean, (2,)),
    "lognormal-deviate": (_lognormal, (2, 3)),
    "gamma-deviate": (operator.mul, (2,)),
    "beta-deviate": (lambda alpha, beta: alpha / (alpha + beta), (2,)),
}
_LAWS: dict[str, tuple[Callable[..., float], tuple[int, ...]]] = {
    "exponential": (exponential, (2,)),
    "GLM": (glm, (4,)),
    "Weibull": (weibull, (4,)),
    "periodic-test": (periodic_test, (4, 5)),
}


class Instant:
    """Evaluates expressions with the system mission time at `time`."""

    def __init__(self, parameters: Namespace, time: float) -> None:
        self._parameters, self._time = parameters, time
        self._values: dict[str, float] = {}
        self._open: list[str] = []

    def value(self, element: Element, scope: Scope) -> float:
        """The value of an expression. Raises RefusedError if it is faulty, or gives no finite number."""
        try:
            result = float(self._evaluate(element, scope))
        except (ArithmeticError, ValueError):
            result = math.nan
        if not math.isfinite(result):
            raise element.refusal("gives no number", "Check its arguments.")
        return result

    def unwrapped(self, element: Element, scope: Scope) -> tuple[Element, Scope]:
        """The expression itself, if this is a parameter that stands for one. It has been evaluated."""
        while element.tag == "parameter" and (found := self._parameters.find(element["name"], scope)):
            element, scope = found.element.children[0], found.scope
        return element, scope

    def formula(self, element: Element, scope: Scope) -> str | None:
        """The outermost function, with the values of its arguments."""
        element, scope = self.unwrapped(element, scope)
        if element.tag not in _FUNCTIONS and element.tag not in _LAWS:
            return None
        return f"{element.tag}({', '.join(decimal(self.value(part, scope)) for part in element.children)})"

    def _evaluate(self, element: Element, scope: Scope) -> float:
        tag = element.tag
        _check_unit(element)
        if tag in ("float", "int", "bool", "system-mission-time", "parameter"):
            element.parts(0)
            if tag in ("float", "int"):
                return float(element["value"])
            return (
                element.truth()
                if tag == "bool"
                else self._parameter(element, scope)
                if tag == "parameter"
                else self._time
            )
        if tag in ("ite", "switch"):
            return self._chosen(element, scope)
        if tag == "histogram":
            return self._histogram(element, scope)
        if tag not in _FUNCTIONS and tag not in _LAWS:
            raise element.unsupported()
        function, counts = _FUNCTIONS.get(tag) or _LAWS[tag]
        arguments = [self.value(part, scope) for part in element.parts(*counts)]
        if tag in _LAWS and min(arguments) < 0:
            raise element.refusal("has a negative argument", "Rates and times cannot be negative.")
        return function(*arguments)

    def _parameter(self, element: Element, scope: Scope) -> float:
        if (found := self._parameters.find(element["name"], scope)) is None:
            raise element.refusal("is not defined", "Define it, or add the file that does.")
        if found.name in self._open:
            path = " → ".join([*self._open[self._open.index(found.name) :], found.name])
            raise element.refusal(f"depends on itself: {path}", "Break the cycle.")
        if found.name not in self._values:
            _check_unit(found.element)
            self._open.append(found.name)
            try:
                self._values[found.name] = self.value(found.element.parts(1)[0], found.scope)
            finally:
                self._open.pop()
        return self._values[found.name]

    def _chosen(self, element: Element, scope: Scope) -> float:
        """The value of an <ite> or a <switch>.

        Only the branch that is taken is worked out, since another may divide by zero.
        """
        *first, otherwise = element.parts(3) if element.tag == "ite" else element.parts()
        cases = [first] if element.tag == "ite" else _pairs(first, "case")
        return self.value(next((then for test, then in cases if self.value(test, scope)), otherwise), scope)

    def _histogram(self, element: Element, scope: Scope) -> float:
        start, *bins = element.parts()
        ends, weights = zip(
            *([self.value(item, scope) for item in pair] for pair in _pairs(bins, "bin")), strict=True
        )
        spans = list(pairwise((self.value(start, scope), *ends)))
        if min(weights) < 0 or any(low >= high for low, high in spans):
            raise element.refusal("is no distribution", "Its bounds must rise, and no weight be negative.")
        middles = [(low + high) / 2 for low, high in spans]
        return math.fsum(map(operator.mul, middles, weights)) / math.fsum(weights)


def _pairs(parts: list[Element], tag: str) -> list[list[Element]]:
    if stray := next((part for part in parts if part.tag != tag), None):
        raise stray.unsupported()
    return [part.parts(2) for part in parts]


def _check_unit(element: Element) -> None:
    if (unit := element.attributes.get("unit", "float")) not in _UNITS:
        remedy = "Other tools disagree on whether to convert it. Give the value in hours, or per hour."
        raise element.refusal(f'has the unit "{unit}", which is not supported', remedy)
