import gc
import os

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "creditweb.settings")
application = get_wsgi_application()

# Import every page now, and keep what that made out of later garbage collections, each of which held up a request.
get_resolver().check()
gc.freeze()
