"""Solves models with Nadir through Pyomo's interface to AMPL solvers."""

import unittest
from typing import Any

import pyomo.environ as pyo
from pyomo import mpec
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept


def solve(model: Any, **options: object) -> str:
    """Returns how the solve ended, having loaded any point."""
    results = pyo.SolverFactory("asl:nadir").solve(model, options=options, load_solutions=False)
    if len(results.solution) > 0:
        with LoggingIntercept():
            model.solutions.load_from(results)
    return str(results.solver.termination_condition)


def plan(domain: Any = pyo.NonNegativeReals) -> Any:
    m = pyo.ConcreteModel()
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    m.a, m.b, m.c = pyo.Var(domain=pyo.NonNegativeReals), pyo.Var(domain=pyo.NonNegativeReals), pyo.Var(domain=domain)
    m.profit = pyo.Objective(expr=3 * m.a + 5 * m.b - 2 * m.c, sense=pyo.maximize)
    m.shared = pyo.Constraint(expr=(1, 3 * m.a + 2 * m.b, 18))
    m.least = pyo.Constraint(expr=(0.5, m.c, 9))
    m.slack = pyo.Constraint(expr=m.a <= 4)
    m.tight = pyo.Constraint(expr=2 * m.b <= 12)
    return m


def waves(start: float) -> Any:
    m = pyo.ConcreteModel()
    m.t = pyo.Var(bounds=(2.7, 7.5), initialize=start)
    m.height = pyo.Objective(expr=pyo.sin(m.t) + pyo.sin(10 * m.t / 3))
    return m


class Protocol(unittest.TestCase):
    def near(self, got: list[Any], want: list[float]) -> None:
        for a, b in zip(got, want, strict=True):
            self.assertAlmostEqual(pyo.value(a), b, places=4)

    def test_version(self) -> None:
        solver = pyo.SolverFactory("asl:nadir")
        self.assertTrue(solver.available())
        self.assertLess(solver.version(), (1, 20), "this is the version of Go")

    def test_a_ranged_row_has_one_dual(self) -> None:
        m = plan()
        self.assertEqual(solve(m), "optimal")
        self.near([m.a, m.b, m.c, m.profit], [2, 6, 0.5, 35])
        self.near([m.dual[c] for c in (m.shared, m.least, m.slack, m.tight)], [1, -2, 0, 1.5])

    def test_duals_with_the_integers_fixed(self) -> None:
        m = plan(pyo.Integers)
        self.assertEqual(solve(m), "optimal")
        self.near([m.c, m.dual[m.shared], m.dual[m.tight]], [1, 1, 1.5])

    def test_duals_of_a_problem_that_is_not_convex(self) -> None:
        m = pyo.ConcreteModel()
        m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        m.x, m.y = pyo.Var(), pyo.Var()
        m.cost = pyo.Objective(expr=3 * m.x + 4 * m.y)
        m.circle = pyo.Constraint(expr=m.x**2 + m.y**2 == 1)
        self.assertEqual(solve(m), "optimal")
        self.near([m.x, m.y, m.dual[m.circle]], [-0.6, -0.8, -2.5])

    def test_a_local_optimum_follows_the_start_and_is_not_called_optimal(self) -> None:
        for start, end in (3.3, 3.38725), (7.0, 7.00015):
            m = waves(start)
            self.assertEqual(solve(m, method="local", time=20), "maxIterations")
            self.near([m.t], [end])
        self.assertEqual(solve(m), "optimal")
        self.near([m.height], [-1.8996])

    def test_infeasible_and_unbounded(self) -> None:
        m = plan()
        m.more = pyo.Constraint(expr=m.a + m.b >= 11)
        self.assertEqual(solve(m), "infeasible")
        m.shared.deactivate()
        m.tight.deactivate()
        self.assertEqual(solve(m), "unbounded")

    def test_a_wrong_option_is_refused(self) -> None:
        with LoggingIntercept() as log, self.assertRaises(ApplicationError):
            solve(plan(), tiem=5)
        self.assertIn("tiem", log.getvalue())

    def test_special_ordered_sets(self) -> None:
        for kind, best in (1, 6), (2, 10):
            m = pyo.ConcreteModel()
            m.x = pyo.Var([1, 2, 3], bounds=(0, 1))
            m.gain = pyo.Objective(expr=5 * m.x[1] + 4 * m.x[2] + 6 * m.x[3], sense=pyo.maximize)
            m.ordered = pyo.SOSConstraint(var=m.x, sos=kind)
            self.assertEqual(solve(m), "optimal")
            self.near([m.gain], [best])

    def test_complementarity(self) -> None:
        m = pyo.ConcreteModel()
        m.x, m.y = pyo.Var(bounds=(-9, 9)), pyo.Var(bounds=(-9, 9))
        m.cost = pyo.Objective(expr=(m.x - 1) ** 2 + (m.y - 2) ** 2)
        m.either = mpec.Complementarity(expr=mpec.complements(m.x >= 0, m.y >= 0))
        self.assertEqual(solve(m), "optimal")
        self.near([m.x, m.y], [0, 2])

    def test_functions_and_branches(self) -> None:
        m = pyo.ConcreteModel()
        m.x, m.y = pyo.Var(bounds=(-3, 2)), pyo.Var(bounds=(-1, 1))
        branch = pyo.Expr_if(IF=m.x >= 1, THEN=pyo.log(m.x), ELSE=pyo.atan(m.x))
        m.cost = pyo.Objective(expr=branch + pyo.asin(m.y) + pyo.floor(m.y))
        self.assertEqual(solve(m), "optimal")
        self.near([m.x, m.y], [-3, -1])


if __name__ == "__main__":
    unittest.main()
