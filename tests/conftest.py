import milepay


def pytest_sessionstart(session):
    """Compile the solver once on all cores, before the test workers would each do it."""
    if not hasattr(session.config, "workerinput"):
        milepay.solve(milepay.example("depot"))
