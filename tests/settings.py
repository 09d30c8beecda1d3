import atexit
import os
import shutil
import tempfile

os.environ["CREDITWEB_DATA_DIR"] = tempfile.mkdtemp(prefix="creditweb-tests-")
atexit.register(shutil.rmtree, os.environ["CREDITWEB_DATA_DIR"], ignore_errors=True)

from creditweb.settings import *  # noqa: F403
from creditweb.settings import DATA_DIR, DATABASES

LANGUAGE_CODE = "en"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Each test client would otherwise list all static files again.
WHITENOISE_AUTOREFRESH = True
# Tests in this process run jobs themselves; those against a real worker start their own site.
CELERY_TASK_DEFAULT_QUEUE = "creditweb-unread"
DATABASES["default"]["OPTIONS"].pop("pool", None)
if "sqlite" in DATABASES["default"]["ENGINE"]:
    # On disk, so that threads see locking as it is in use.
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "tests.sqlite3")}
else:
    DATABASES["default"]["TEST"] = {"NAME": f"test_creditweb_{os.getpid()}"}
