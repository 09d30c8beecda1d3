from scoring.presets import PRESET_KEYS, load_preset
from scoring.services import versions

from .people import Cast


def load(cast: Cast) -> None:
    """A draft of each preset. The next step weighs and publishes them."""
    for key in PRESET_KEYS:
        cast.versions[key] = versions.create_draft(actor=cast.admin, definition=load_preset(key), preset=key)
