from tests.release.interface import current, promised


def test_all_that_a_release_had_is_still_there():
    assert not promised() - current()


def test_nothing_becomes_public_unnoticed():
    assert not current() - promised(), "run: python -m tests.release.interface"
