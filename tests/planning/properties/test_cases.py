import pytest

from csc_plugin import CscError
from tests.planning.properties import cases
from tests.planning.properties.judge import judge
from tests.planning.properties.laws import LAWS


def has_a_plan(case, result):
    return case.job != "check" and not isinstance(result, CscError)


@pytest.mark.parametrize("number", cases.SMALL)
def test_a_small_case_agrees_with_the_brute_force(number, tmp_path):
    case = cases.small(number, tmp_path)
    print(case)
    result = case.run()
    judge(case, result)
    if has_a_plan(case, result):
        for law in LAWS if number < len(cases.COVERING) else [LAWS[number % len(LAWS)]]:
            law(case, result)


@pytest.mark.parametrize("number", cases.LARGE)
def test_a_large_case_keeps_the_laws(number, tmp_path):
    for case in cases.large(number, tmp_path):
        print(case)
        if has_a_plan(case, result := case.run()):
            break
    assert has_a_plan(case, result), result
    for law in LAWS:
        law(case, result)
