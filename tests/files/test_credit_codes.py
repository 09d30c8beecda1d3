import pytest

from scoring.files.credit_codes import read_credit_code
from scoring.methods.wording import Refusal

# The standard's own example.
CODE = "91350100M000100Y43"


@pytest.mark.parametrize(
    "written", [CODE, CODE.lower(), " 9135 0100-M000 100Y43\t", "９１３５０１００ｍ０００１００Ｙ４３", f"'{CODE}"]
)
def test_a_code_is_read_however_it_was_typed(written):
    assert read_credit_code(written) == CODE


def test_a_code_may_start_with_a_letter():
    # N counts 22 at weight 1, and 2 counts 2 at weight 3: 31 - 28 = 3.
    assert read_credit_code("N20000000000000003") == "N20000000000000003"


def test_any_one_mistyped_character_is_caught():
    for place in range(18):
        with pytest.raises(Refusal, match="check digit"):
            read_credit_code(f"{CODE[:place]}7{CODE[place + 1 :]}")


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        (CODE[:-1], "this one has 17"),
        (CODE.replace("0", "O"), "cannot hold “O”"),
        (f"{CODE}\x00", "cannot hold"),
        (9.13201000000001e17, "Excel turned"),
        ("9.13201E+17", "Excel turned"),
        ("913201001234567000", "Excel turned"),
    ],
)
def test_a_bad_code_is_refused_with_its_cause(written, cause):
    with pytest.raises(Refusal, match=cause):
        read_credit_code(written)
