import pytest


@pytest.fixture(autouse=True)
def files_are_read_in_this_process(monkeypatch):
    """A parser's own process takes longer to start than a test of a page takes to run.

    The tests of jobs, and those in a browser, read their files as the site does.
    """
    monkeypatch.setattr(
        "narrower.rdf.reading.isolation.run_isolated",
        lambda work, names, limits, progress: work(progress=progress),
    )
