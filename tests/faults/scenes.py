"""Setting the scene on a real site, and the requests that its users send."""

import json
from contextlib import contextmanager

from tests.site import PASSWORD, Site

CAST = f"""
from tests import builders
builders.PASSWORD = {PASSWORD!r}
builders.Cast()
"""
SEATS = """
import json
from types import SimpleNamespace
from scoring.models.accounts import User
from scoring.services.experts import links
from tests import experts
cast = SimpleNamespace(admin=User.objects.get(username="admin"))
panel = experts.panel(cast, {codes!r})
seats = [experts.seat(cast, panel) for _ in range({count})]
for seat in seats:
    experts.answer(seat, {cells!r})
print(json.dumps([(seat.pk, links.token_of(seat)) for seat in seats]))
"""


@contextmanager
def started(folder, **variables):
    with Site(folder, CREDITWEB_JOB_LEASE_SECONDS="3", **variables) as site:
        site.start().python(CAST)
        yield site


class Expert:
    """An outside expert who has opened their link."""

    def __init__(self, site, seat, token):
        self.seat, self.browser = seat, site.visitor()
        self.browser.post("/expert/open/", data={"token": token}).raise_for_status()

    def prefer_first(self, pair, strength, revision=0):
        form = {"key": json.dumps(pair), "side": "first", "strength": strength, "revision": revision, "round": 1}
        self.browser.post(f"/expert/{self.seat}/save/root/", data=form).raise_for_status()

    def page(self):
        return self.browser.get(f"/expert/{self.seat}/group/root/").text


def seated_experts(site, codes, cells, count=1):
    """Experts on a new panel over `codes`, who have each already given `cells`."""
    seats = json.loads(site.python(SEATS.format(codes=codes, cells=cells, count=count)))
    return [Expert(site, seat, token) for seat, token in seats]
