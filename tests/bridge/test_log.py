import logging

from bridge.commands.log import logging_to_stderr


def test_a_fault_that_keeps_coming_back_cannot_fill_the_log(capfd):
    with logging_to_stderr(logging.NullHandler()):
        for _ in range(500):
            logging.getLogger("bridge").error("bus wall is down")
        logging.getLogger("bridge").info("something else")
    lines = capfd.readouterr().err.splitlines()
    assert lines[9:] == ["error: bus wall is down (repeats are now held back)", "something else"]
