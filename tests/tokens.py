"""Calling the API as a program would."""

from django.test import Client

from scoring.services.access import api_access


class TokenClient(Client):
    """Holds a new token of this user's. `read` and `send` take paths below /api/v1, check the status and give JSON."""

    def __init__(self, user, **token):
        self.token, self.secret = api_access.issue(actor=user, **{"name": "Loan system", **token})
        super().__init__(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {self.secret}"})

    def read(self, path, status=200, **query):
        return _checked(self.get(f"/api/v1{path}", query), status)

    def send(self, path, body=None, status=None, *, method="post", headers=None):
        response = getattr(self, method)(f"/api/v1{path}", body, content_type="application/json", headers=headers)
        return _checked(response, status)

    def change(self, path, body, status=200):
        return self.send(path, body, status, method="patch")

    def refused(self, path, body, method="post"):
        """The messages by field."""
        return {fault["field"]: fault["message"] for fault in self.send(path, body, 422, method=method)["errors"]}

    def ids(self, path, **query):
        """Of all the pages."""
        page = self.read(path, **query)
        later = self.ids(path, **{**query, "cursor": page["next"]}) if page["next"] else []
        return [item["id"] for item in page["items"]] + later


def _checked(response, status):
    assert response.status_code in ([status] if status else [200, 201, 202]), response.content.decode()
    return response.json()
