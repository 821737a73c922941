"""Refusing, by name, what a part of the toolkit cannot hold."""

from milepay.hybrid.features import Feature
from milepay.instances.compiled.problem import Problem, compile_project
from milepay.instances.data.project import Project
from milepay.instances.errors import InputError, listing


def problem_for(project: Project, user: str, supports: Feature, remedy: str = "") -> Problem:
    """Compile a project for the ``user``, such as a file format, if that supports all its features."""
    if not isinstance(project, Project):
        raise InputError(f"{user} needs a project, not {project!r:.60}. Get one from milepay.read.")
    problem = compile_project(project)
    if beyond := Feature.of(problem) & ~supports:
        names = listing(str(feature.name).lower().replace("_", " ") for feature in beyond)
        raise InputError(f"{user} cannot hold this project's {names}. {remedy}")
    return problem
