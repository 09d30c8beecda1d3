"""What experts answered, kept as given."""

from django.db import models
from django.db.models import Q

from .jobs import Job
from .panels import Assignment, Round


class Comparison(models.Model):
    """One expert's answers about one node's children in one round; without an assignment, an agreed matrix."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="comparisons")
    assignment = models.ForeignKey(Assignment, models.CASCADE, null=True, related_name="comparisons")
    node = models.CharField(max_length=100)
    # {first code: {second code: cell}}, with cells as in a case file and null for a pair that was skipped on purpose.
    # Keyed by code, so that answers outlive changes to the tree. `services.experts.comparisons` reads and writes it.
    answers = models.JSONField(default=dict)
    # In short mode, the pairs that were put to the expert, so that a change to the tree does not deal them anew.
    asked = models.JSONField(default=list)
    # Counts the saves, so that a stale tab cannot overwrite a newer answer.
    revision = models.PositiveIntegerField(default=0)
    updated_at = models.DateTimeField(auto_now=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["round", "assignment", "node"], name="one_comparison_a_node"),
            models.UniqueConstraint(fields=["round", "node"], condition=Q(assignment=None), name="one_agreed_matrix"),
        ]

    def __str__(self) -> str:
        return f"{self.assignment or self.round} · {self.node}"


class RepairProposal(models.Model):
    """AGA-CAHP's proposal for a comparison. It applies only while the answers are still those in `basis`."""

    class State(models.TextChoices):
        PENDING = "pending"
        PROPOSED = "proposed"
        ACCEPTED = "accepted"
        DECLINED = "declined"
        IMPOSSIBLE = "impossible"

    comparison = models.ForeignKey(Comparison, models.CASCADE, related_name="proposals")
    job = models.ForeignKey(Job, models.PROTECT, related_name="+")
    state = models.CharField(max_length=10, choices=State, default=State.PENDING)
    # {"codes": the children, "upper": the answered upper triangle, "ri": the random-index table}
    basis = models.JSONField()
    # {"upper", "weights", "cic", "cic_before_local_step", "d", "cr_before", "cr_after"}, or {"refusal": Messages}
    outcome = models.JSONField(null=True)
    created_at = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"{self.comparison} ({self.state})"


class ScoreSheet(models.Model):
    """One expert's scores for a rating. It counts once its assignment is submitted."""

    assignment = models.OneToOneField(Assignment, models.CASCADE, related_name="sheet")
    # By leaf code: the score, or under the fuzzy method the level's place in `values` from 0. Null for "cannot judge".
    scores = models.JSONField(default=dict)
    revision = models.PositiveIntegerField(default=0)
    updated_at = models.DateTimeField(auto_now=True)

    def __str__(self) -> str:
        return str(self.assignment)
