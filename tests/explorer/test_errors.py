"""The explorer shows an error's cause apart from its advice, so both must survive on the way to it."""

import pickle

import pytest

from graphdb.errors import InputError
from graphdb.graphs.formats.sources import interpret_text


@pytest.mark.parametrize("text", ["C?", "source,target\na,b\nc,d"])
def test_cause_and_advice_survive_a_reader_and_another_process(text):
    with pytest.raises(InputError) as raised:
        interpret_text(text)
    error = pickle.loads(pickle.dumps(raised.value))
    assert error.cause.startswith("the text") and "disconnected" in error.cause and "--" not in error.cause
    assert error.advice == "--largest-component keeps its largest part"
    assert str(error) == f"{error.cause}; {error.advice}"
