from dataclasses import dataclass, field

from django.contrib.auth.hashers import make_password

from scoring.models.accounts import Branch, Role, User
from scoring.models.chains import Deal
from scoring.models.enterprises import Enterprise
from scoring.models.indexes import IndexVersion
from scoring.models.panels import Expert
from scoring.services.access import people

USERNAMES = ("expert", "officer", "approver", "admin")


@dataclass
class Cast:
    """What the demo's steps hand on to each other."""

    expert: User
    officer: User
    approver: User
    admin: User
    # The officer's and approver's branch, one below it, and one that they cannot see.
    branch: Branch
    sub_branch: Branch
    other_branch: Branch
    # An officer of `other_branch`, who cannot sign in.
    other_officer: User
    # By preset key. A paper's example enterprise and deal stand under that key too.
    versions: dict[str, IndexVersion] = field(default_factory=dict)
    enterprises: dict[str, Enterprise] = field(default_factory=dict)
    deals: dict[str, Deal] = field(default_factory=dict)


def create_cast(password: str) -> Cast:
    head = people.head_office()
    branch = people.create_branch(actor=None, code="0100", name="江畔分行", name_en="Riverside branch", parent=head)
    below = people.create_branch(actor=None, code="0110", name="港区支行", name_en="Harbour sub-branch", parent=branch)
    other = people.create_branch(actor=None, code="0200", name="山城分行", name_en="Hillside branch", parent=head)

    def user(username: str, role: str, home: Branch | None) -> User:
        return people.create_user(actor=None, username=username, role=role, branch=home, password=None)

    cast = Cast(
        expert=user("expert", Role.EXPERT, None),
        officer=user("officer", Role.OFFICER, branch),
        approver=user("approver", Role.APPROVER, branch),
        admin=user("admin", Role.ADMIN, head),
        branch=branch,
        sub_branch=below,
        other_branch=other,
        other_officer=user("officer2", Role.OFFICER, other),
    )
    # Hashing is slow on purpose, and these four share one password.
    User.objects.filter(username__in=USERNAMES).update(password=make_password(password))
    Expert.objects.get_or_create(user=cast.expert, defaults={"name": "expert"})
    return cast
