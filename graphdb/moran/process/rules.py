"""This module defines the update rules. A rule draws one of its kinds of step at random each time."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

from graphdb.errors import InputError
from graphdb.moran.process.steps import BIRTH_FIRST, DEATH_FIRST, Step

# So that neither kind of step is rare enough for a rate to underflow.
_MAX_DENOMINATOR = 10**30


class Fact(Enum):
    """A Fact is something that a method relies on, and that someone must have proved of a rule."""

    STANDARD_STEPS = "each step is one of Birth-death or of death-Birth"
    BIRTH_DEATH_THEOREMS = "the theorems of Birth-death hold"
    MONOTONE = "Φ does not decrease as r grows"
    BOUNDED_OFF_AXIS = "the chances of its jumps obey the bounds of docs/derivations/interpolation.md at complex r"
    SYMMETRIC_RATES = "e_ij = e_ji on every undirected graph"


def _sum_of_products(ratios: list[tuple[Any, Any]]) -> tuple[Any, Any, Any]:
    """Return x₁x₂… and x₁ + x₁x₂ + … as two numerators and their one denominator, given each x as (top, bottom)."""
    if len(ratios) < 2:
        return (ratios[0][0], *ratios[0]) if ratios else (1, 0, 1)
    product, total, bottom = _sum_of_products(ratios[: len(ratios) // 2])
    next_product, next_total, next_bottom = _sum_of_products(ratios[len(ratios) // 2 :])
    return product * next_product, total * next_bottom + product * next_total, bottom * next_bottom


@dataclass(frozen=True)
class Rule:
    """A Rule says how vertices change type, as a lottery between steps. Rules with the same name are equal."""

    name: str
    parts: dict[Step, Fraction] = field(compare=False)  # the kinds of step with their chances, death-Birth first
    facts: frozenset[Fact] = field(compare=False)

    def __post_init__(self) -> None:
        if self.is_mixed:
            self.require(Fact.STANDARD_STEPS, "a lottery between steps")

    def states(self, fact: Fact) -> bool:
        """Return whether this fact has been proved of the rule, so that a method may rely on it."""
        return fact in self.facts

    def require(self, fact: Fact, method: str) -> None:
        """Raise InputError unless this fact has been proved of the rule. The message says that `method` needs it."""
        if not self.states(fact):
            raise InputError(f"{method} needs that {fact.value}, which the rule {self.name} does not state")

    @cached_property
    def death_first(self) -> Fraction:
        """Return the chance that a step is death-Birth. On the complete graph nothing else about a rule matters."""
        return self.parts.get(DEATH_FIRST, Fraction(0))

    @property
    def is_mixed(self) -> bool:
        return len(self.parts) > 1

    @property
    def is_linear(self) -> bool:
        """Return whether the rates are linear in r, as they are when parents never compete. It implies no theorem."""
        return not self.death_first

    def is_isothermal(self, order: int, least: Any, greatest: Any) -> Any:
        """Return whether a theorem gives Δ = 0 on a simple graph with this order and these extreme degrees."""
        return least == (greatest if self.states(Fact.BIRTH_DEATH_THEOREMS) else order - 1)

    def is_symmetric(self, directed: bool) -> bool:
        """Return whether the neutral rates have e_ij = e_ji on every graph of this kind. For digraphs it is False."""
        return not directed and self.states(Fact.SYMMETRIC_RATES)

    def steps_per_unit_time(self, order: int, mutants: Any, r: Any) -> Any:
        """Return the number that divides a move's rate to give its chance in one step, with this many mutants."""
        return next(iter(self.parts)).steps_per_unit_time(order, mutants, r)

    def shares(self, order: int, mutants: Any, r: Any, number: Callable[[Fraction], Any]) -> list[Any]:
        """Return the weight of each kind of step in a move's rate, or [1] if unmixed. `number` converts to r's type."""
        if not self.is_mixed:
            return [1]
        clock = number(Fraction(order))  # that of death-Birth, which comes first
        return [number(p) * (clock / step.steps_per_unit_time(order, mutants, r)) for step, p in self.parts.items()]

    def well_mixed_ratio(self, order: int, mutant: Any, resident: Any, mutants: int = 1) -> tuple[Any, Any]:
        """Return Φ0 at r = `mutant` / `resident` from this many `mutants`, as an unreduced (numerator, denominator)."""
        if mutant == resident:
            return mutants, order
        if not self.is_mixed and mutants == 1:
            m = order - int(self.death_first)  # how many vertices can be the parent in one step
            return m * (mutant - resident) * mutant ** (m - 1), order * (mutant**m - resident**m)
        deaths, total = self.death_first.as_integer_ratio()
        ratios = []  # of the chance to lose one of k mutants to the chance to gain one
        for k in range(1, order):
            fitness = k * mutant + (order - k) * resident
            # The fitness that competes for the place of a dying mutant, and of a dying resident.
            rivals = fitness - mutant, fitness - resident
            loss, gain = ((total - deaths) * order * rival + deaths * (order - 1) * fitness for rival in rivals)
            ratios.append((resident * loss * rivals[1], mutant * gain * rivals[0]))
        product, head, bottom = _sum_of_products(ratios[: mutants - 1])
        _, tail, tail_bottom = _sum_of_products(ratios[mutants - 1 :])
        top = (bottom + head) * tail_bottom
        return top, top + product * tail

    def well_mixed(self, order: int, r: Fraction, mutants: int = 1) -> Fraction:
        """Return Φ0, the fixation probability on the complete graph.

        >>> BIRTH_DEATH.well_mixed(3, Fraction(2)), DEATH_BIRTH.well_mixed(3, Fraction(2))
        (Fraction(4, 7), Fraction(4, 9))
        """
        return Fraction(*self.well_mixed_ratio(order, r.numerator, r.denominator, mutants))

    def well_mixed_slope(self, order: int) -> Fraction:
        """Return Φ0'(1)."""
        return (order - 1 - self.death_first) / (2 * order)


def _mixture(death_first: Fraction) -> Rule:
    """Return the rule in which each step is death-Birth with this chance, and otherwise Birth-death."""
    chances = {DEATH_FIRST: death_first, BIRTH_FIRST: 1 - death_first}
    facts = {Fact.STANDARD_STEPS, Fact.BOUNDED_OFF_AXIS}
    if death_first in (0, 1):
        facts.add(Fact.MONOTONE)
    if death_first == 0:
        facts.add(Fact.BIRTH_DEATH_THEOREMS)
    if 2 * death_first == 1:
        facts.add(Fact.SYMMETRIC_RATES)
    name = "Bd" if death_first == 0 else "dB" if death_first == 1 else f"mixed:{death_first}"
    return Rule(name, {step: chance for step, chance in chances.items() if chance}, frozenset(facts))


BIRTH_DEATH, DEATH_BIRTH = _mixture(Fraction(0)), _mixture(Fraction(1))
RULES = {rule.name: rule for rule in (BIRTH_DEATH, DEATH_BIRTH)}


@lru_cache(maxsize=256)
def parse_rule(text: str) -> Rule:
    if text in RULES:
        return RULES[text]
    if not text.startswith("mixed:"):
        raise InputError(f"the rule must be Bd or dB, or mixed:D for dB with the chance D, not {text!r}")
    number = text.removeprefix("mixed:")
    try:
        # Fraction would expand a long power.
        if re.search(r"[eE][-+]?[\d_]{4}", number) or not 0 <= (chance := Fraction(number)) <= 1:
            raise ValueError
    except (ValueError, ZeroDivisionError):
        raise InputError(f"the D of mixed:D must be a decimal or a fraction from 0 to 1, not {number!r}") from None
    if chance.denominator > _MAX_DENOMINATOR:
        raise InputError("the D of mixed:D takes at most 30 decimals, or a denominator up to 1e30")
    return _mixture(chance)
