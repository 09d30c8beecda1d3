from scoring.services import publishing

from .people import Cast


def load(cast: Cast) -> None:
    for key, draft in cast.versions.items():
        cast.versions[key] = publishing.publish(actor=cast.admin, version=draft)
