"""A second checker of linear, integer and sum-of-squares proofs, in exact fractions. It follows docs/proofs.md.

Usage: checker.py FILE...   It prints "holds", "fails" or "unsupported" for each file, with the reason.
"""

from __future__ import annotations

import gzip
import math
import re
import sys
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any, Iterable

Real = Fraction | float  # a float is an infinity
Range = tuple[Real, Real]
Monomial = tuple[tuple[int, int], ...]
Poly = dict[Monomial, Fraction]
Words = list[Any]  # the fields of a record: strings, and lists of fields

INF = math.inf
ZERO, ONE = Fraction(0), Fraction(1)
ALL: Range = (-INF, INF)
MOST_MISS, LAST_DIGITS, VALUE_ROUNDING = Fraction(2e-9), Fraction(1e-9), Fraction(1e-12)


class Fails(Exception):
    """The proof is wrong."""


class Unsupported(Exception):
    """The proof uses something that this checker leaves out."""


def need(holds: object, why: str) -> None:
    if not holds:
        raise Fails(why)


def parse(line: str) -> Words:
    stack: list[Words] = [[]]
    for token in re.findall(r'"(?:\\.|[^"\\])*"|#.*|[][]|[^][\s#]+', line):
        if token == "[":
            stack.append([])
        elif token == "]":
            inner = stack.pop()
            stack[-1].append(inner)
        elif token[0] != "#":
            stack[-1].append(token)
    return stack[0]


def split(words: Words, count: int, flags: Iterable[str] = ()) -> tuple[Words, dict[str, Any]]:
    """Returns the first fields of a record, and its optional ones by name."""
    rest, options = words[count:], {}
    while rest:
        name = rest.pop(0)
        options[name] = True if name in flags else rest.pop(0)
    return words[:count], options


def groups(words: Words, size: int) -> list[Words]:
    return [words[i : i + size] for i in range(0, len(words), size)]


def real(text: str) -> Real:
    if "/" in text:
        return Fraction(text)
    return float(text) if math.isinf(float(text)) else Fraction(float(text))


def scale(v: Real) -> Real:
    return max(v, -v, ONE)


def index(text: str) -> int:
    return int(text[1:])


def monomial(text: str) -> Monomial:
    return tuple((index(f.partition("^")[0]), int(f.partition("^")[2] or 1)) for f in text.split("*")[1:])


def poly(words: Words) -> Poly:
    return total((Fraction(real(w.partition("*")[0])), {monomial(w): ONE}) for w in words)


def single(k: int) -> Poly:
    return {((k, 1),): ONE}


def total(parts: Iterable[tuple[Fraction, Poly]]) -> Poly:
    result: Poly = {}
    for weight, p in parts:
        for m, c in p.items():
            result[m] = result.get(m, ZERO) + weight * c
    return {m: c for m, c in result.items() if c}


def minus(p: Poly, q: Poly) -> Poly:
    return total([(ONE, p), (-ONE, q)])


def merged(m: Monomial, n: Monomial) -> Monomial:
    powers = dict(m)
    for k, e in n:
        powers[k] = powers.get(k, 0) + e
    return tuple(sorted(powers.items()))


def times(a: Range, b: Range) -> Range:
    ends = [u * v if u and v else ZERO for u in a for v in b]
    return min(ends), max(ends)


def plus(a: Range, b: Range) -> Range:
    return a[0] + b[0], a[1] + b[1]


def raised(a: Range, n: int) -> Range:
    ends = [a[0] ** n, a[1] ** n] + [ZERO] * (a[0] < 0 < a[1])
    return min(ends), max(ends)


def root(v: Real, n: int, above: int) -> Real:
    """Returns the n-th root of v >= 0 if that is a short binary fraction, and else one just below it, or just above."""
    if n == 1 or math.isinf(v):
        return v
    unit = 2**200
    target = Fraction(v) * unit**n
    low, high = 0, 2 ** (math.ceil(target).bit_length() // n + 1)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if middle**n <= target else (low, middle)
    return Fraction(low if low**n == target else low + above, unit)


def meet(a: Range, b: Range) -> Range:
    return max(a[0], b[0]), min(a[1], b[1])


def is_empty(a: Range) -> bool:
    return a[0] > a[1] or a[0] == INF or a[1] == -INF


@dataclass(frozen=True)
class Term:
    op: str
    definition: Poly = field(default_factory=dict)  # in its operands
    held: bool = False
    origin: Fraction = ZERO
    stride: Fraction = ZERO  # 0 unless it is whole
    square: Monomial | None = None  # what its square reduces to, if anything


@dataclass
class Case:
    terms: list[Term] = field(default_factory=list)
    ranges: list[Range] = field(default_factory=list)
    facts: list[tuple[Poly, str]] = field(default_factory=list)
    substitutes: dict[int, Poly] = field(default_factory=dict)
    closed: bool = False

    def copy(self) -> Case:
        return Case(list(self.terms), list(self.ranges), list(self.facts), dict(self.substitutes), self.closed)

    def range_of(self, p: Poly) -> Range:
        result: Range = (ZERO, ZERO)
        for m, c in p.items():
            entry: Range = (c, c)
            for k, e in m:
                entry = times(entry, raised(self.ranges[k], e))
            result = plus(result, entry)
        return result

    def clip(self, k: int, r: Range) -> Range:
        (lo, hi), t = meet(r, self.ranges[k]), self.terms[k]
        if t.stride and not math.isinf(lo):
            lo = t.origin + t.stride * math.ceil((lo - t.origin) / t.stride)
        if t.stride and not math.isinf(hi):
            hi = t.origin + t.stride * math.floor((hi - t.origin) / t.stride)
        return lo, hi

    def restrict(self, k: int, r: Range) -> None:
        if is_empty(self.clip(k, r)):
            self.closed = True
        else:
            self.ranges[k] = self.clip(k, r)

    def product(self, p: Poly, q: Poly, expand: bool = False) -> Poly:
        def reduced(m: Monomial) -> Monomial:
            kept = [(k, e if self.terms[k].square is None else 1 if self.terms[k].square else e % 2) for k, e in m]
            return tuple((k, e) for k, e in kept if e) if expand else m

        return total((a * b, {reduced(merged(m, n)): ONE}) for m, a in p.items() for n, b in q.items())

    def composed(self, p: Poly, values: dict[int, Poly], expand: bool) -> Poly:
        parts = []
        for m, c in p.items():
            entry: Poly = {(): ONE}
            for k, e in m:
                for _ in range(e):
                    entry = self.product(entry, values[k], expand)
            parts.append((c, entry))
        return total(parts)

    def expanded(self, p: Poly) -> Poly:
        values = {}
        for k in {k for m in p for k, _ in m}:
            t = self.terms[k]
            stays = k not in self.substitutes and (t.op == "variable" or t.held)
            values[k] = single(k) if stays else self.expanded(self.substitutes.get(k, t.definition))
        return self.composed(p, values, True)

    def lattice(self, p: Poly) -> tuple[Fraction, Fraction] | None:
        """Returns the origin and the stride of the values of p, if its terms are whole."""
        terms = {k: self.terms[k] for m in p for k, _ in m}
        if not all(t.stride for t in terms.values()):
            return None
        steps = self.composed(p, {k: {(): t.origin, ((k, 1),): t.stride} for k, t in terms.items()}, False)
        coefs = [c for m, c in steps.items() if m]
        return steps.get((), ZERO), Fraction(math.gcd(*(c.numerator for c in coefs)), math.lcm(*(c.denominator for c in coefs)))

    def is_whole(self, p: Poly) -> bool:
        values = self.lattice(p)
        return values is not None and all(v.denominator == 1 for v in values)

    def define(self, t: Term, r: Range) -> None:
        k = len(self.terms)
        self.terms.append(t)
        self.ranges.append(ALL)
        self.restrict(k, r)
        lo, hi = self.ranges[k]
        if t.stride and 0 <= lo and hi <= 1:
            self.terms[k] = replace(t, square=((k, 1),))
        elif t.stride == 2 and t.origin % 2 and -1 <= lo and hi <= 1:
            self.terms[k] = replace(t, square=())

    def operation(self, op: str, definition: Poly, held: bool = False) -> None:
        origin, stride = (self.lattice(definition) or (ZERO, ZERO)) if self.is_whole(definition) else (ZERO, ZERO)
        if self.is_whole(definition) and (op != "linear" or not stride):
            origin, stride = ZERO, ONE
        self.define(Term(op, definition, held, origin, stride), self.range_of(definition))

    def conclude(self, p: Poly, relation: str) -> None:
        self.facts.append((p, relation))
        offset, rest = p.get((), ZERO), [(m, c) for m, c in p.items() if m]
        if not rest:
            self.closed |= offset < 0 or (relation == ">" and offset == 0) or (relation == "=" and offset != 0)
        elif len(rest) == 1 and rest[0][0] == ((rest[0][0][0][0], 1),):
            k, slope = rest[0][0][0][0], rest[0][1]
            self.closed |= relation == ">" and self.range_of(p)[1] <= 0
            end = -offset / abs(slope)
            least = Fraction(math.floor(end) + 1) if relation == ">" and self.terms[k].stride else end
            side = slope / abs(slope)
            self.restrict(k, times((least, end if relation == "=" else INF), (side, side)))

    def factors(self, words: Words, expand: bool) -> tuple[Poly, str]:
        """Returns the product of a list of factors, and its relation to 0."""
        result: Poly = {(): ONE}
        signs, words = set(), list(words)
        while words:
            kind = words.pop(0)
            if kind in ("positive", "square", "gap", "any"):
                p, sign = poly(words.pop(0)), "any" if kind == "any" else ">="
                need(kind != "positive" or self.range_of(p)[0] >= 0, "a factor can be negative")
                need(kind != "gap" or self.is_whole(p), "a gap is not whole")
                sign = ">" if kind == "positive" and self.range_of(p)[0] > 0 else sign
                p = self.product(p, p if kind == "square" else minus(p, {(): ONE})) if kind in ("square", "gap") else p
            elif kind[0] == "f":
                p, sign = self.facts[index(kind)]
            else:
                need(self.terms[index(kind)].op != "variable", "a variable has no definition")
                p, sign = minus(self.terms[index(kind)].definition, single(index(kind))), "="
            result = self.product(result, self.expanded(p) if expand else p, expand)
            signs.add(sign)
        need("any" not in signs or "=" in signs, "a factor of any sign multiplies no equation")
        return result, "=" if "=" in signs else ">=" if ">=" in signs else ">"

    def parts(self, words: Words, expand: bool) -> tuple[Poly, set[str]]:
        """Returns the sum of a list of parts, and their relations to 0."""
        parts, signs = [], set()
        for text, factors in groups(words, 2):
            weight, (p, sign) = Fraction(real(text)), self.factors(factors, expand)
            need(sign == "=" or weight >= 0, "an inequality has a negative weight")
            parts.append((weight, p))
            signs.add(sign if weight else "=")
        return total(parts), signs

    def grams(self, words: Words, expand: bool) -> Poly:
        parts, words = [], list(words)
        while words:
            rows, options = groups(words.pop(0), 2), {}
            while words and isinstance(words[0], str):
                name = words.pop(0)
                options[name] = words.pop(0)
            if "matrix" in options or "cells" in options:
                raise Unsupported("a gram with a matrix")
            factor, _ = self.factors(options.get("factors", []), expand)
            for column in zip(*options.get("root", []), strict=True):
                base = total((Fraction(real(v)), {monomial(m): ONE}) for (a, m), v in zip(rows, column, strict=True) if a == "0")
                base = self.expanded(base) if expand else base
                parts.append((ONE, self.product(self.product(base, base, expand), factor, expand)))
        return total(parts)

    def least(self, p: Poly, options: dict[str, Any]) -> Real:
        if options.keys() & {"basis", "corners", "largest"}:
            raise Unsupported("a way to bound a remainder")
        far = {index(k) for k in options.get("far", [])}
        entries: dict[Monomial, Range] = {}
        for m, c in p.items():
            kept = tuple(f for f in m if not far or f[0] in far)
            entries[kept] = plus(entries.get(kept, (ZERO, ZERO)), self.range_of({tuple(f for f in m if f not in kept): c}))
        pairs = [(monomial(first), monomial(second)) for first, second in groups(options.get("halves", []), 2)]
        halves = {merged(a, b): (a, b) for a, b in pairs if a != b}
        charged: dict[Monomial, Range] = {}
        for m, own in entries.items():
            for place in [merged(half, half) for half in halves[m]] if m in halves else [m]:
                charged[place] = plus(charged.get(place, (ZERO, ZERO)), (-max(-own[0], own[1]) / 2, ZERO) if m in halves else own)
        lows = {m: times(c, self.range_of({m: ONE}))[0] for m, c in charged.items()}
        for m, b_range in charged.items():
            square = merged(m, m)
            if len(m) == 1 and m[0][1] == 1 and charged.get(square, ALL)[0] > 0:
                lows[m] = max(lows[m], -raised(b_range, 2)[1] / (4 * charged[square][0]) - lows[square])
        return sum(lows.values(), ZERO)

    def add(self, words: Words) -> None:
        (written, relation, parts), options = split(words, 3, ("expand", "round", "corners"))
        claim, expand = poly(written), "expand" in options
        own = self.expanded(claim) if expand else claim
        taken, signs = self.parts(parts, expand)
        rest, floor = minus(minus(own, taken), self.grams(options.get("grams", []), expand)), ZERO
        if "round" in options:
            origin, stride = self.lattice(own) or (ZERO, ZERO)
            need(stride and relation == ">=", "the claim cannot be rounded")
            floor = origin % stride - stride
        least, strict = self.least(rest, options), relation == ">" or "round" in options
        need(least > floor or (least == floor and (">" in signs or not strict)), "the remainder can be negative")
        if relation == "=":
            need(signs <= {"="} and "grams" not in options and self.range_of(rest)[1] <= 0, "the parts do not add up to the equation")
        self.conclude(claim, relation)

    def solved(self, p: Poly, allowed: Range, k: int) -> Range:
        """Returns the range that "p lies in allowed" leaves to term k."""
        slope = p.get(((k, 1),), ZERO)
        if is_empty(meet(self.range_of(p), allowed)):
            return INF, -INF
        rest = self.range_of({m: -c for m, c in p.items() if m != ((k, 1),)})
        return times(plus(allowed, rest), (1 / slope, 1 / slope)) if slope else ALL

    def operand(self, by: int, k: int) -> Iterable[Range]:
        """Yields ranges that hold the values of k, an operand of the product or power by."""
        (m, c), w = next(iter(self.terms[by].definition.items())), self.ranges[by]
        other, n = self.range_of({tuple(f for f in m if f[0] != k): c}), dict(m).get(k, 0)
        if n == 0 or (other[0] <= 0 <= other[1] and w[0] <= 0 <= w[1]):
            yield ALL
            return
        for side in (ONE, -ONE):
            lo, hi = meet(times(other, (side, side)), (ZERO, INF))
            if hi <= 0 or lo > hi:
                continue
            powers = times(times(w, (side, side)), (ZERO if hi == INF else 1 / hi, 1 / lo if lo else INF))
            for sign in (ONE, -ONE):
                sizes = meet(times(powers, (sign**n, sign**n)), (ZERO, INF))
                if not is_empty(sizes):
                    yield times((root(sizes[0], n, 0), root(sizes[1], n, 1)), (sign, sign))

    def narrow(self, p: Poly, allowed: Range, words: Words, by: int | None = None) -> None:
        claims = [(index(k), (real(lo), real(hi))) for k, lo, hi in groups(words, 3)]
        for k, (lo, hi) in claims:
            pieces = [self.solved(p, allowed, k)]
            if by is not None and by != k and self.terms[by].op != "linear" and not is_empty(pieces[0]):
                pieces = list(self.operand(by, k))
            follows = all(is_empty(left) or (lo <= left[0] and left[1] <= hi) for left in (self.clip(k, r) for r in pieces))
            need(follows or self.closed, f"the range of t{k} does not follow")
        for k, r in claims:
            self.restrict(k, r)

    def step(self, keyword: str, words: Words) -> None:
        if keyword == "linear":
            need(all(len(m) < 2 and all(e == 1 for _, e in m) for m in poly(words[0])), "a linear term has a product")
            self.operation(keyword, poly(words[0]), "held" in words[1:])
        elif keyword == "apply":
            self.apply(words)
        elif keyword == "add":
            self.add(words)
        elif keyword == "bound":
            p, signs = self.parts(words[0], False)
            self.narrow(p, (ZERO, ZERO if signs <= {"="} else INF), words[1])
        elif keyword == "narrow":
            self.narrow(self.factors(["d" + words[0][1:]], False)[0], (ZERO, ZERO), words[1], index(words[0]))
        elif keyword == "substitute":
            (p, relation), own = self.facts[index(words[1])], ((index(words[0]), 1),)
            need(relation == "=" and own in p, "the fact cannot be solved for the term")
            self.substitutes[own[0][0]] = {m: -c / p[own] for m, c in p.items() if m != own}
        elif keyword == "values":
            k, lo, hi = index(words[0]), Fraction(real(words[1])), Fraction(real(words[2]))
            need(self.terms[k].stride and lo.denominator == 1, "the values are not whole")
            need(lo <= self.ranges[k][0] and self.ranges[k][1] <= hi, "the values are too few")
            p = {(): ONE}
            for v in range(int(lo), math.floor(hi) + 1):
                p = p if v == 0 and self.terms[k].square == () else self.product(p, minus(single(k), {(): Fraction(v)}))
            self.conclude(p, "=")
        else:
            raise Unsupported(keyword)

    def apply(self, words: Words) -> None:
        (op, operands), options = split(words, 2)
        terms, parameters = [index(k) for k in operands], [Fraction(real(v)) for v in options.get("parameters", [])]
        if op == "mul":
            self.operation(op, self.product(single(terms[0]), single(terms[1])))
        elif op == "pow" and parameters[0].denominator == 1 and parameters[0] > 1:
            self.operation(op, {((terms[0], int(parameters[0])),): ONE})
        elif op == "div" and list(self.terms[terms[1]].definition) == [()]:
            self.operation(op, {((terms[0], 1),): 1 / self.terms[terms[1]].definition[()]})
        else:
            raise Unsupported(op)


@dataclass
class Problem:
    start: Case = field(default_factory=Case)
    goal: str = ""
    variables: int = 0
    objective: Poly = field(default_factory=dict)
    constraints: list[tuple[Poly, str]] = field(default_factory=list)

    def take(self, keyword: str, words: Words) -> None:
        if keyword == "problem":
            self.goal = words[1]
        elif keyword == "variable":
            origin, stride = {"real": (ZERO, ZERO), "integer": (ZERO, ONE), "spin": (ONE, 2 * ONE)}[words[1]]
            domain = (-ONE, ONE) if words[1] == "spin" else (real(words[2]), real(words[3]))
            self.start.define(Term("variable", origin=origin, stride=stride), domain)
            self.variables += 1
        elif keyword == "objective":
            self.objective = poly(words[0])
        elif keyword == "constraint":
            left, right = poly(words[1]), poly(words[3])
            self.constraints.append((minus(right, left) if words[2] in ("<=", "=") else minus(left, right), words[2].replace("<", ">")))
        elif keyword in ("linear", "apply"):
            self.start.step(keyword, words)
        else:
            raise Unsupported(keyword)

    def judge(self, x: list[Real]) -> Real:
        """Confirms a point, and returns the objective there."""
        at, sizes = self.start.copy(), self.start.copy()
        need(len(x) == self.variables and not at.closed, "the point does not fit the variables")
        for k, t in enumerate(at.terms):
            if k < len(x):
                need(not is_empty(at.clip(k, (x[k], x[k]))), "the point leaves a domain")
            at.ranges[k] = (x[k], x[k]) if k < len(x) else at.range_of(t.definition)
            degree = 0 if t.op == "linear" else sum(e for m in t.definition for _, e in m)
            size: Real = max(x[k], -x[k]) if k < len(x) else self.size(sizes, t.definition) * (1 + degree)
            sizes.ranges[k] = (size, size)
        for p, relation in self.constraints:
            value = at.range_of(p)[0]
            need(relation != ">" or value > 0, "the point misses a strict constraint")
            need((max(value, -value) if relation == "=" else -value) <= MOST_MISS * self.size(sizes, p), "the point misses a constraint")
        return at.range_of(self.objective)[0]

    @staticmethod
    def size(sizes: Case, p: Poly) -> Real:
        return sizes.range_of({m: abs(c) for m, c in p.items()})[0]


def check(lines: Iterable[str]) -> None:
    records = [words for words in map(parse, lines) if words and words[0] not in ("note", "unchecked")]
    need(records and records[0] == ["nadir", "proof", "1"] and records[-1] == ["finish"], "the file is no whole proof")
    problem, rest = Problem(), records[1:]
    while rest[0][0] != "claim":
        keyword, *words = rest.pop(0)
        problem.take(keyword, words)
    claim = rest.pop(0)
    status, (value, bound, tolerance) = claim[1], map(real, claim[2:5])
    sense = -ONE if problem.goal == "maximize" else ONE
    points: list[list[Real]] = []
    cases: list[Case] = []
    least: Real = -INF  # the proved bound on sense·objective
    goal: Real | None = None
    for keyword, *words in rest:
        if keyword in ("prove", "finish") and len(cases) == 1 and cases[0].closed:
            least = max(least, INF if goal is None else goal)
        if keyword == "point":
            points.append([real(v) for v in words[0]])
        elif keyword == "prove":
            if words[1:] and words[0] != "existence":
                raise Unsupported("a reading")
            cases, goal = [problem.start.copy()] if words[0] == "optimum" else [], None
            for p, relation in problem.constraints * len(cases):
                cases[0].conclude(p, relation)
        elif keyword == "goal":
            need(goal is None and len(cases) == 1, "a goal stands in the wrong place")
            goal = sense * real(words[0])
            fact = {} if goal == INF else total([(Fraction(goal), {(): ONE}), (-sense, problem.objective)])
            cases[0].conclude(fact, ">=" if goal == INF else ">")
        elif keyword == "suppose":
            need(words[1] in (">", ">="), "a supposition is an equation")
            cases.append(cases[-1].copy())
            cases[-1].conclude(poly(words[0]), words[1])
        elif keyword == "end":
            end_case(cases, "abandoned" in words)
        elif keyword not in ("finish", "near"):  # that an exact point lies next to the claimed one is left unchecked
            need(cases, f"{keyword} stands outside a section that is supported")
            cases[-1].step(keyword, words)
    if status == "infeasible":
        need(least == INF, "the problem is not shown to be infeasible")
    elif status in ("optimal", "feasible"):
        values = [problem.judge(x) for x in points]
        need(values and max(values[0] - value, value - values[0]) <= VALUE_ROUNDING * scale(value), "the point has another value")
        need(sense * bound == -INF or least >= sense * bound - LAST_DIGITS * scale(bound), "the bound is not proved")
        need(status == "feasible" or max(value - bound, bound - value) <= tolerance * scale(value), "the gap is too wide")
    else:
        raise Unsupported(status)


def end_case(cases: list[Case], abandoned: bool) -> None:
    need(len(cases) > 1 and (abandoned or cases[-1].closed), "the case is not closed")
    inner, outer = cases.pop(), cases[-1]
    supposed, relation = inner.facts[len(outer.facts)]
    whole = all(c.denominator == 1 and all(outer.terms[k].stride for k, _ in m) for m, c in supposed.items())
    if not abandoned:
        opposite = minus({(): -ONE} if relation == ">=" and whole else {}, supposed)
        outer.conclude(opposite, ">=" if relation == ">" or whole else ">")


def main(paths: list[str]) -> None:
    for path in paths:
        try:
            with gzip.open(path, "rt", encoding="utf-8") if path.endswith(".gz") else open(path, encoding="utf-8") as file:
                check(file)
            print("holds")
        except Unsupported as cause:
            print("unsupported", cause)
        except (Fails, ArithmeticError, LookupError, ValueError, TypeError, AttributeError, RecursionError) as cause:
            print("fails", cause)


if __name__ == "__main__":
    main(sys.argv[1:])
