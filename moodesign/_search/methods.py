"""The methods that a study can name."""

from moodesign._declare.problem import Problem
from moodesign._declare.search import Search
from moodesign._declare.variables import Structure
from moodesign._search.enumeration import Enumeration, space_size
from moodesign._search.stock import StockNSGA2, StockNSGA3, StockSMSEMOA
from moodesign._search.vector import VectorSearch


def methods_of(problem: Problem) -> dict[str, type[Search]]:
    if any(isinstance(variable, Structure) for variable in problem.design):
        return dict(problem.methods)
    general: dict[str, type[Search]] = {
        "nsga2": VectorSearch,
        "exact": Enumeration,
        "pymoo-nsga2": StockNSGA2,
        "nsga3": StockNSGA3,
        "sms-emoa": StockSMSEMOA,
    }
    return general | dict(problem.methods)


def fitting_method(method: type[Search], problem: Problem, evaluations: int | None) -> type[Search]:
    """Enumeration in place of the default search, where it is no dearer."""
    if method is VectorSearch and space_size(problem) <= (evaluations or problem.evaluations):
        return Enumeration
    return method
