import pytest

from genval.core.keywords import in_python


@pytest.mark.parametrize(
    ("for_the_shell", "for_python"),
    [
        ("pass --bits 32", "pass bits=32"),
        ("pass --range 1:6, or --skip-bad-lines", 'pass range="1:6", or skip_bad_lines=True'),
        ('name it with --dist "norm(0, 1)"', 'name it with dist="norm(0, 1)"'),
        ("leave out --across-seeds", "leave out `across_seeds`"),
        ('line 3: "--bits" is no number', 'line 3: "--bits" is no number'),
        ("run `genval lcg -a 5 --seed 1`", "run `genval lcg -a 5 --seed 1`"),
    ],
)
def test_flags_become_keywords_but_not_in_quotations(for_the_shell, for_python):
    assert in_python(for_the_shell) == for_python
