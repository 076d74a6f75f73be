"""A solver for a tree that is given as plain dicts."""

from riskflow.faulttree import solve
from riskflow.faulttree.engine.budget import Budget
from riskflow.faulttree.events import Unavailability
from riskflow.faulttree.model import EventNode, GateNode, fault_tree


def solver_of(events, gates, **budget):
    def look_up(name):
        if name in events:
            return EventNode(Unavailability(events[name])), ()
        kind, *least = gates[name][0].lower().split()
        return GateNode(kind, int(least[0]) if least else None), gates[name][1]

    return solve.Solver(fault_tree(list(gates)[-1], look_up), None, Budget(**budget))
