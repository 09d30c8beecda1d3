from creditweb.settings import *  # noqa: F403

LANGUAGE_CODE = "en"
