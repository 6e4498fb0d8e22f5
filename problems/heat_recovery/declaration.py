"""The problem `heat-recovery`."""

from collections.abc import Iterable

from moodesign import AtMost, InputError, Minimize, Problem
from moodesign.authoring import Check, Fault, Prepared, Structure
from moodesign.problems.heat_recovery.case import EXAMPLE_STREAMS, ExchangerCost, HeatRecoveryCase
from moodesign.problems.heat_recovery.diagnosis import diagnose
from moodesign.problems.heat_recovery.flowsheet import NetworkError, parse, read
from moodesign.problems.heat_recovery.intervals import IntervalModel
from moodesign.problems.heat_recovery.matching import MatchingSearch, matching_outputs, read_matches
from moodesign.problems.heat_recovery.operation import FAILURES, REFUSED, Inoperable, operate
from moodesign.problems.heat_recovery.outputs import OUTPUTS, failed, network_outputs
from moodesign.problems.heat_recovery.plant import UNMET_COOLING, Plant, build_plant
from moodesign.problems.heat_recovery.search import NetworkSearch
from moodesign.problems.heat_recovery.sheets import design_sheet, overview
from moodesign.problems.heat_recovery.verify import objections

EVALUATIONS = 2400
MET = AtMost("unmet_kW", 0.0, why="every stream must reach its target")


def rate_network(network: str, case: Plant) -> dict[str, float]:
    """A network that the independent check refuses is a failure."""
    if "matches" in parse(network):
        model = IntervalModel(case)
        return matching_outputs(model, model.operate(read_matches(case, network)))
    try:
        operation = operate(case, read(case, network))
    except Inoperable as failure:
        return failed(failure.args[0])
    outputs = network_outputs(case, operation)
    return failed(REFUSED) if objections(case, operation, outputs) else outputs


def _adapt(problem: Problem) -> Problem:
    """With scenarios, each network is operated in all of them many times over."""
    slower = 6 if problem.case.variation else 3 if problem.case.periods else 1
    return problem.replace(evaluations=EVALUATIONS // slower)


def _prepare(problem: Problem) -> Prepared:
    case, text = problem.case, str(problem.design[0].default)
    plant, notices = build_plant(case), list[str]()
    try:
        if "matches" in parse(text):
            read_matches(plant, text)
        else:
            notices += diagnose(plant, read(plant, text))
    except NetworkError as error:
        cure = 'Write it as in front.csv: {"units": [["hot", "cold", duty_kW], ...], "paths": {...}}.'
        raise InputError(Fault("design.network", str(error), cure)) from error
    own_streams = not (case.streams.file and case.streams.file.content == EXAMPLE_STREAMS.read_bytes())
    cost = case.exchanger_cost
    assumed = [
        name
        for name in ("fixed", "coefficient", "exponent", "annual_factor")
        if name not in cost.model_fields_set
    ]
    if own_streams and assumed:
        values = ", ".join(f"{name} = {getattr(ExchangerCost(), name):g}" for name in assumed)
        notices.append(f"case.exchanger_cost takes the example's {values}. Give your own prices.")
    # Where utilities can finish every stream, this limit would only show up as always binding.
    nodes = plant.nominal.nodes
    at_risk = max(plant.closers) >= len(nodes) + UNMET_COOLING or nodes["air_flow"][~nodes["soft"]].any()
    if not (at_risk or text):
        problem = problem.replace(constraints=[limit for limit in problem.constraints if limit != MET])
    return Prepared(plant, problem, notices)


def _checks() -> Iterable[Check]:
    from moodesign.problems.heat_recovery.published import checks

    return checks()


problem = Problem(
    name="heat-recovery",
    summary="Heat exchanger networks from a table of streams, humid exhaust included",
    case=HeatRecoveryCase,
    design=[
        Structure(
            "network", meaning="units and their order on each stream, as JSON; empty for utilities alone"
        )
    ],
    outputs=OUTPUTS,
    objectives=[Minimize("capital_cost"), Minimize("utility_cost")],
    constraints=[MET],
    model=rate_network,
    failures=FAILURES,
    evaluations=EVALUATIONS,
    methods={"nsga2": NetworkSearch, "milp": MatchingSearch},
    adapt=_adapt,
    prepare=_prepare,
    sheet=design_sheet,
    overview=overview,
    checks=_checks,
    merit=Minimize("annual_cost"),
    caveats=(
        "Units are pure counterflow with constant film coefficients. Pressure drop, fan and pump power, "
        "wall resistance and the shells that a temperature cross needs are left out.",
        "Humid exhaust follows one curve of temperature against heat. Areas are little affected, but the "
        "air may leave several kelvin warmer and drier than stated. Frost is not modelled.",
        "The search is stochastic and proves no optimum: try further seeds before you commit to a network.",
        "With periods or variation, every exchanger has a bypass and every split a control valve.",
    ),
)
