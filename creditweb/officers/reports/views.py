from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from creditweb.access import STAFF, Request, allow
from scoring.methods.grading import format_score
from scoring.models.ratings import Rating
from scoring.services import replay


@allow(*STAFF)
def detail(request: Request, rating_id: int) -> HttpResponse:
    rating = get_object_or_404(Rating.objects.visible_to(request.user).exclude(score=None), pk=rating_id)
    result = replay.result_of(rating)
    context = {"rating": rating, "result": result, "score": format_score(result.score, result.case.system)}
    return render(request, "reports/detail.html", context)
