import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "creditweb.settings")
# The matrices are tiny: BLAS threads only cost time, and make seeded searches differ between machines.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

app = Celery("creditweb", include=["scoring.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")
# The current app is per thread, and requests are served on many.
app.set_default()
