"""`make check-install`: the product works from a clean environment, away from its source."""

import subprocess
import sys

import pytest

from tests.site import ROOT, Site, fetch

PAGES_CHECK = """
from django.test import Client
from scoring.models.accounts import User
from scoring.models.ratings import Rating
client = Client(HTTP_HOST="localhost")
client.force_login(User.objects.get(username="officer"), backend="django.contrib.auth.backends.ModelBackend")
rating = Rating.objects.visible_to(User.objects.get(username="officer")).filter(state="approved").first()
report = f"/reports/{rating.pk}/"
print(client.get(report).status_code, client.get(f"{report}report.zh-hans.pdf").content[:5])
"""


def run(*command):
    subprocess.run([str(word) for word in command], cwd=ROOT, check=True)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_install_serves_the_whole_product(tmp_path, source):
    run(sys.executable, "-m", "venv", tmp_path / "env")
    if source == "wheel":
        run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path)
        packages = [f"{next(tmp_path.glob('*.whl'))}[fonts]"]
    else:
        packages = [f"git+{ROOT.as_uri()}", "manimgx-fonts-cjk"]
    install = [tmp_path / "env/bin/pip", "install", "--quiet", "--no-compile", "-c", "constraints.txt"]
    run(*install, *packages)

    with Site(tmp_path / "site", PYTHONPATH="") as site:
        site.command, site.working_folder = [str(tmp_path / "env/bin/creditweb")], tmp_path
        ours = {path.stem for path in ROOT.glob("*/management/commands/[a-z]*.py")}
        assert ours <= set(site.manage("help", "--commands").split())
        site.start("--demo")
        assert fetch(f"{site.url}/healthz")[0] == 200
        assert "登录" in fetch(f"{site.url}/accounts/login/")[1]
        assert "专家" in fetch(f"{site.url}/help/expert/")[1]
        for asset in ("css/site.css", "bootstrap/css/bootstrap.min.css"):
            assert fetch(f"{site.url}/static/{asset}")[0] == 200
        assert site.python(PAGES_CHECK) == "200 b'%PDF-'"
