import pytest
from django.urls import reverse

from scoring.models.accounts import Role


@pytest.mark.parametrize("role", Role.values)
def test_each_role_has_a_guide_with_the_same_sections_in_both_languages(cast, client_of, role):
    client, address = client_of(getattr(cast, role)), reverse("guide", args=[role])
    assert f'href="{address}"' in client.get(reverse("home")).text
    english, chinese = (client.get(address, headers={"Accept-Language": code}) for code in ("en", "zh-hans"))
    assert len(english.context["sections"]) == len(chinese.context["sections"]) >= 3
    assert "指南" in chinese.context["title"]
    assert "**" not in english.text + chinese.text
