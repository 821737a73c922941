"""Reading projects and schedules from files."""

from os import PathLike
from pathlib import Path

from milepay.instances.benchmark_contracts import RULES, with_benchmark_contract
from milepay.instances.errors import InputError, located, suggestion
from milepay.instances.formats import json_files, networks
from milepay.instances.project import Project

READERS = {".json": json_files.read_project}


def read(path: str | PathLike[str], *, contract: str | None = None) -> Project:
    """Read a project from a file, in the format that its suffix names.

    Parameters
    ----------
    path
        The file.
    contract
        A rule that gives the project its money. Benchmark networks need one.

    Raises
    ------
    InputError
        With every mistake in the file.
    """
    path = Path(path)
    suffix, due_date = path.suffix.lower(), None
    with located(path):
        if contract is not None and contract not in RULES:
            raise InputError(f"the contract {contract!r} is not known. {suggestion(contract, RULES)}")
        if suffix in networks.SUFFIXES:
            if contract is None:
                raise InputError(
                    f"a benchmark network has no money. Add --contract with one of: {', '.join(RULES)}."
                )
            project, due_date = networks.read_network(path)
        elif suffix in READERS:
            project = READERS[suffix](path)
        else:
            known = ", ".join([*READERS, *networks.SUFFIXES])
            raise InputError(f"the suffix {suffix!r} names no known format. Use one of: {known}.")
        return with_benchmark_contract(project, contract, due_date) if contract else project
