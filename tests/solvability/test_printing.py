"""How a `Solvability` reads, in a terminal and in a notebook."""

import pickle
from xml.etree import ElementTree

import numpy as np
import pytest

import sylvref as sr


@pytest.mark.parametrize("dtype", [int, float])
def test_the_reason_names_the_eigenvalues_and_the_source(dtype):
    A, B = np.diag([2, 1]).astype(dtype), np.diag([1, 2]).astype(dtype)
    assert sr.StarSylvester(A, B).solvability().reason == (
        "eigenvalues 2 and 0.5 of A - λBᵀ are reciprocal (De Terán and Dopico, Lemma 2.1)"
    )


def test_a_large_floating_no_names_them_too():
    reason = sr.StarSylvester(np.diag([0.5, 2.0, *range(3, 21)]), np.eye(20)).solvability().reason
    assert "(De Terán and Dopico, Lemma 2.1)" in reason
    assert "2 and 0.5" in reason or "0.5 and 2" in reason


def test_a_terminal_gets_the_questions_asked_in_79_columns():
    found = sr.GeneralizedStarSylvester(1.0, 1.0, 1.0, -1.0).solvability()
    lines = str(found).splitlines()
    assert repr(found) == str(found)
    assert [(line.split()[0], line.split()[-1]) for line in lines[:3]] == [
        (question, "no") for question in ("UR", "SR", "OR")
    ]
    assert lines[3].startswith("Reason: ")
    assert lines[-2] == "Witness: a nonzero X with L(X) = 0"
    assert lines[-1].startswith("Arithmetic: floating point, margin ")
    assert max(map(len, lines)) <= 79 < len(found.reason)


def test_a_notebook_gets_a_table_with_its_text_escaped():
    found = sr.Solvability(
        unique_for_every_rhs=False,
        solvable_for_every_rhs=True,
        at_most_one_for_every_rhs=None,
        reason="a < b & c",
        has_rhs=True,
    )
    table = ElementTree.fromstring(found._repr_html_())
    assert {row[0].text: row[-1].text for row in table} == {
        "UR": "no",
        "SR": "yes",
        "OR": "too close to call",
        "S": "too close to call",
        "US": "too close to call",
        "Reason": "a < b & c",
        "Arithmetic": "floating point",
    }


def test_five_answers_have_no_truth_value():
    with pytest.raises(TypeError, match="unique_for_every_rhs"):
        bool(sr.Sylvester(1, 1).solvability())


def test_a_result_survives_pickling_before_its_witness_is_read():
    found = pickle.loads(pickle.dumps(sr.Sylvester(1, -1).solvability()))
    assert abs(found.witness).tolist() == [[1]]
