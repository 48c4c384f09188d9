import pickle

from csc_plugin.errors import Advice, InputError, Message

COLUMNS = Advice("xy", "--sites-x a --sites-y b", ("a", "b"))
MESSAGE = Message("{poles}.csv: give ", Message(COLUMNS, ", or "), Advice("wkt", "--sites-wkt {c}"), ".")


def test_a_message_is_its_text():
    assert MESSAGE == "{poles}.csv: give --sites-x a --sites-y b, or --sites-wkt {c}."


def test_only_the_advice_on_a_given_topic_is_reworded():
    assert MESSAGE.reworded({"xy": "{} and {}"}) == "{poles}.csv: give a and b, or --sites-wkt {c}."


def test_text_that_only_looks_like_advice_is_left_alone():
    plain = Message(COLUMNS.text)
    assert not plain.advises("xy")
    assert plain.reworded({"xy": ""}) == COLUMNS.text


def test_an_error_keeps_its_parts_even_from_another_process():
    error = pickle.loads(pickle.dumps(InputError(MESSAGE)))
    assert str(error) == MESSAGE
    assert Message(str(error)).advises("xy")
    assert not Message(str(error)).advises("order")
