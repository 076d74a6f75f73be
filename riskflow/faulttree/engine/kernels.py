"""The inner loops. They run as they are for a small tree, and compiled for a large one, with the same result.

So they work on flat arrays of numbers, allocate nothing and do not recurse. `apply` and `minimal` return
when the table is full or their turn is over, and go on from there when they are called again.

A node is three integers: level, low, high. Its children have lower numbers than it has.
"""

from typing import Protocol


class Ints(Protocol):
    """A flat array of integers: a memoryview in Python, and a pointer in compiled code."""

    def __getitem__(self, index: int, /) -> int: ...
    def __setitem__(self, index: int, value: int, /) -> None: ...


class Reals(Protocol):
    """Likewise, of doubles."""

    def __getitem__(self, index: int, /) -> float: ...
    def __setitem__(self, index: int, value: float, /) -> None: ...


FALSE, TRUE = 0, 1
AND, OR, XOR = 0, 1, 2
UPPER = 4  # added to an operation: where it is cut short, err towards TRUE
# The entries of `state`.
COUNT, FULL, TABLE_MASK, CACHE_MASK, STEPS, PAUSE, LINE, LINES, DEPTH, ROOM, MONOTONE = range(11)
# A frame of the stack: F, G, LOW, NEXT_F, NEXT_G (all nodes, or -1), then LEVEL and EXTRA.
FRAME, FRAME_NODES = 8, 5
_NUMBER = (1 << 28) - 1  # a table entry holds a node's number, and above it three bits of its hash
MOST_NODES = _NUMBER


def mix(a: int, b: int, c: int) -> int:
    """A hash that stays within 63 bits."""
    h = a * 2654435761 + b * 2246822519 + c * 3266489917
    return ((h ^ (h >> 29)) & 0x7FFFFFFF) * 2654435761 >> 24


def node(state: Ints, nodes: Ints, table: Ints, level: int, low: int, high: int) -> int:
    """The number of this node, which is made if it is new."""
    h = mix(level, low, high)
    mark, place = (h >> 30 & 7) << 28, h & state[TABLE_MASK]
    while table[place]:
        n = table[place] ^ mark
        if n <= _NUMBER and nodes[3 * n + 1] == low and nodes[3 * n + 2] == high and nodes[3 * n] == level:
            return n
        place = (place + 1) & state[TABLE_MASK]
    n = state[COUNT]
    state[COUNT] = n + 1
    nodes[3 * n], nodes[3 * n + 1], nodes[3 * n + 2] = level, low, high
    table[place] = n | mark
    return n


def rehash(state: Ints, nodes: Ints, table: Ints) -> None:
    """Enter every node in an empty table."""
    for n in range(2, state[COUNT]):
        h = mix(nodes[3 * n], nodes[3 * n + 1], nodes[3 * n + 2])
        place = h & state[TABLE_MASK]
        while table[place]:
            place = (place + 1) & state[TABLE_MASK]
        table[place] = n | (h >> 30 & 7) << 28


def sweep(state: Ints, nodes: Ints, marks: Ints) -> None:
    """Keep the marked nodes and all under them. Each mark becomes its node's new number."""
    for n in range(state[COUNT] - 1, TRUE, -1):
        if marks[n]:
            marks[nodes[3 * n + 1]] = marks[nodes[3 * n + 2]] = 1
    marks[FALSE], marks[TRUE] = FALSE, TRUE
    kept = 2
    for n in range(2, state[COUNT]):
        if marks[n]:
            marks[n] = kept
            nodes[3 * kept] = nodes[3 * n]
            nodes[3 * kept + 1] = marks[nodes[3 * n + 1]]
            nodes[3 * kept + 2] = marks[nodes[3 * n + 2]]
            kept += 1
    state[COUNT] = kept


def evaluate(state: Ints, nodes: Ints, chances: Reals, values: Reals) -> None:
    """The probability of each node, from that of each level's variable."""
    values[FALSE], values[TRUE] = 0.0, 1.0
    for n in range(2, state[COUNT]):
        p = chances[nodes[3 * n]]
        values[n] = p * values[nodes[3 * n + 2]] + (1 - p) * values[nodes[3 * n + 1]]


def apply(
    state: Ints, nodes: Ints, table: Ints, cache: Ints, stack: Ints, program: Ints, slots: Ints, costs: Ints
) -> None:
    """Run a program, whose lines are: operation, slot, slot, slot of the result.

    Taking a level's high branch uses up its cost. Where ROOM runs out, the result is a bound and not exact.
    """
    at, steps = state[DEPTH], state[STEPS]
    for line in range(state[LINE], state[LINES]):
        code = program[4 * line]
        operation = code & 3
        if at < 0:
            at, f, g, room = 0, slots[program[4 * line + 1]], slots[program[4 * line + 2]], state[ROOM]
        else:
            f, g, room = stack[at], stack[at + 1], stack[at + 6]
        while at >= 0:
            if f > g:
                f, g = g, f
            if f == g:
                result = FALSE if operation == XOR else f
            elif f == FALSE:
                result = FALSE if operation == AND else g
            elif f == TRUE and operation != XOR:
                result = g if operation == AND else TRUE
            elif room < 0:
                result = FALSE if code == AND else TRUE if code == OR + UPPER else g
            else:
                place = 4 * (mix(f, g, code) & state[CACHE_MASK])
                known = cache[place + 2]
                if cache[place] == f and cache[place + 1] == g and known & 7 == code and known >> 3 >= room:
                    result = cache[place + 3]
                else:
                    stack[at], stack[at + 1], stack[at + 2], stack[at + 6] = f, g, -1, room
                    if steps >= state[PAUSE] or state[COUNT] >= state[FULL]:
                        state[LINE], state[DEPTH], state[STEPS] = line, at, steps
                        stack[at + 3] = stack[at + 4] = -1
                        return
                    steps += 1
                    level = nodes[3 * f] if nodes[3 * f] < nodes[3 * g] else nodes[3 * g]
                    stack[at + 3], stack[at + 4], stack[at + 5] = f, g, level
                    if nodes[3 * f] == level:
                        f, stack[at + 3] = nodes[3 * f + 1], nodes[3 * f + 2]
                    if nodes[3 * g] == level:
                        g, stack[at + 4] = nodes[3 * g + 1], nodes[3 * g + 2]
                    at += FRAME
                    continue
            at -= FRAME
            while at >= 0 and stack[at + 2] >= 0:  # both branches are done
                if stack[at + 2] != result:
                    result = node(state, nodes, table, stack[at + 5], stack[at + 2], result)
                place = 4 * (mix(stack[at], stack[at + 1], code) & state[CACHE_MASK])
                cache[place], cache[place + 1] = stack[at], stack[at + 1]
                cache[place + 2], cache[place + 3] = stack[at + 6] << 3 | code, result
                at -= FRAME
            if at < 0:
                slots[program[4 * line + 3]] = result
            else:
                stack[at + 2] = result
                f, g, room = stack[at + 3], stack[at + 4], stack[at + 6]
                if operation != XOR:
                    room -= costs[stack[at + 5]]
                at += FRAME
    state[LINE], state[DEPTH], state[STEPS] = state[LINES], -1, steps


def minimal(
    state: Ints, nodes: Ints, table: Ints, cache: Ints, stack: Ints, diagram: Ints, slots: Ints
) -> None:
    """For each node of a BDD, the ZBDD of its minimal cut sets (Rauzy 1993).

    They are those of its low branch, and its variable with each of the high branch's that contains none of
    those. The loop finds `f` without the supersets of `g`. In a monotone tree they can only be equal sets.
    """
    at, steps, monotone = state[DEPTH], state[STEPS], state[MONOTONE]
    for line in range(state[LINE], state[LINES]):
        if at < 0:
            at, f, g = 0, slots[diagram[3 * line + 2]], slots[diagram[3 * line + 1]]
        else:
            f, g = stack[at], stack[at + 1]
        result = FALSE
        while at >= 0:
            while f > TRUE and nodes[3 * g] < nodes[3 * f]:  # no set of f has that variable
                g = nodes[3 * g + 1]
                steps += g & 15 == 0  # about sixteen of these take as long as a node
            place = 4 * (mix(f, g, 0) & state[CACHE_MASK])
            if steps >= state[PAUSE] or state[COUNT] >= state[FULL]:
                stack[at], stack[at + 1], stack[at + 2], stack[at + 3], stack[at + 4] = f, g, -1, -1, -1
                state[LINE], state[DEPTH], state[STEPS] = line, at, steps
                return
            if f == FALSE or g == FALSE or (f == TRUE and g != TRUE):  # minimal sets hold no empty one
                result = f
            elif f == g or (g == TRUE and not monotone):
                result = FALSE
            elif cache[place] == f and cache[place + 1] == g:
                result = cache[place + 3]
            else:
                steps += 1
                stack[at], stack[at + 1], stack[at + 2], stack[at + 3], stack[at + 4] = f, g, -1, -1, -1
                rest = g
                if nodes[3 * g] == nodes[3 * f]:  # the high branch is to be rid of NEXT_F, then of NEXT_G
                    rest, stack[at + 3] = nodes[3 * g + 1], nodes[3 * g + 2]
                if not monotone:
                    stack[at + 4] = rest
                f, g = nodes[3 * f + 1], rest
                at += FRAME
                continue
            at -= FRAME
            while at >= 0:
                if stack[at + 2] < 0:
                    stack[at + 2], result = result, nodes[3 * stack[at] + 2]
                pending = at + 3 if stack[at + 3] >= 0 else at + 4
                if stack[pending] >= 0:
                    f, g, stack[pending] = result, stack[pending], -1
                    at += FRAME
                    break
                low = stack[at + 2]
                result = node(state, nodes, table, nodes[3 * stack[at]], low, result) if result else low
                place = 4 * (mix(stack[at], stack[at + 1], 0) & state[CACHE_MASK])
                cache[place], cache[place + 1], cache[place + 3] = stack[at], stack[at + 1], result
                at -= FRAME
        low = slots[diagram[3 * line + 1]]
        slots[line] = node(state, nodes, table, diagram[3 * line], low, result) if result else low
    state[LINE], state[DEPTH], state[STEPS] = state[LINES], -1, steps


HELPERS = (mix, node)
