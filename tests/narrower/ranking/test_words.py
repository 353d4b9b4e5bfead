import doctest
from types import ModuleType

import pytest

from narrower.ranking import names, words
from narrower.ranking.words import words_of


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("HVACZone_co2Sensor", "hvac zone co2 sensor"),
        ("1-3-10_MaxFlowSP", "max flow sp"),
        ("Außentemperatur Fühler", "aussentemperatur fuhler"),
        ("Fu\u0308hler", "fuhler"),
        ("ΘερμοκρασίαΧώρου", "θερμοκρασια χωρου"),
        ("तापमान सेंसर", "तापमान सेंसर"),
        ("온도 센서", "온도 센서"),
        ("3F室内温度", "f 室内 内温 温度"),
        ("12 -- 3", ""),
    ],
)
def test_words(text: str, expected: str) -> None:
    assert words_of(text) == tuple(expected.split())


@pytest.mark.parametrize("module", [names, words])
def test_the_examples_in_docstrings(module: ModuleType) -> None:
    failed, attempted = doctest.testmod(module)
    assert attempted
    assert not failed
