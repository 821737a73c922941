"""The notes in which a reader says that it made money up. They stand above all figures, as warnings."""

CONTRACT = "The contract is made up"
COSTS = "The costs of"
STAND_INS = "The terms still hold the template's stand-ins"


def is_made_up(note: str) -> bool:
    """A saved project keeps its notes as text, so these are known by their first words."""
    return note.startswith((CONTRACT, STAND_INS)) or (note.startswith(COSTS) and "are estimated" in note)
