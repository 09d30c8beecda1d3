from ..en.formats import *  # noqa: F403
