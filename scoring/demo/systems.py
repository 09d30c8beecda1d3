from functools import partial

from scoring.presets import PRESET_KEYS
from scoring.services.systems import editing, editing_tree

from .people import Cast

# Made up, to give the admin a draft whose changes and effect on the book can be reviewed.
_TRIAL_WEIGHTS = {"U1": 0.1, "U2": 0.45, "U3": 0.15, "U4": 0.1, "U5": 0.15, "U6": 0.05}


def load(cast: Cast) -> None:
    """A draft of each preset, which the next step weighs and publishes, and a second draft of one that stays so."""
    for key in PRESET_KEYS:
        cast.versions[key] = editing.start_from_preset(actor=cast.admin, key=key)
    trial = editing.start_from_version(actor=cast.admin, version=cast.versions["wu"])
    change = partial(editing_tree.type_weights, code="U", weights=_TRIAL_WEIGHTS)
    editing.apply(actor=cast.admin, version=trial, revision=None, change=change)
