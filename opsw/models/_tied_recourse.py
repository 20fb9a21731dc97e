"""A copy of a rule's rows that follows one planned route."""

from dataclasses import replace

from opsw.core import RecourseRule
from opsw.core._errors import InputError
from opsw.models import _sets as sets
from opsw.models._constraint_set import as_constraints
from opsw.models._recourse_rows import RecourseRows
from opsw.models._routing import degree
from opsw.models._tour import Tour


def tied_recourse(tour: Tour, rule: RecourseRule) -> RecourseRows:
    built = rule.constraint_set(tour)
    if built is None:
        cause = f"the rule {rule.name!r} has no constraint set"
        raise InputError(cause, "Give it `constraint_set` or `at_least`", key="recourse")
    if isinstance(built.kept, Tour):
        ties = [*as_constraints(degree(built.kept)), *sets.follows(built.kept, tour)]
    else:
        ties = [built.kept <= tour.visited]
    return replace(built, constraints=[*built.constraints, *ties])
