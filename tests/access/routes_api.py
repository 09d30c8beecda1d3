from scoring.services import batches
from scoring.services.access import api_access
from scoring.services.borrowers import deals, events
from tests import builders, rating_steps, statement_builders
from tests.access.route import ADMIN, ANY_OFFICER, ANY_STAFF, APPROVER, EVERYONE, OFFICER, STAFF, Route


def operation(name, allowed, row=None, method="get", /, **body):
    """Each body is one that succeeds, so that a refusal cannot pass for a locked door."""
    return Route(f"api:{name}", allowed, [row.pk] if row else [], method, body, by_token=True)


def routes(cast):
    token, _secret = api_access.issue(actor=cast.officer, name="Loan system")
    return [
        Route("tokens:list", ANY_STAFF),
        Route("tokens:create", ANY_STAFF),
        Route("tokens:revoke", OFFICER | ADMIN, [token.pk], "post"),
        Route("api:schema", EVERYONE),
        Route("api:docs", EVERYONE),
        Route("api:nowhere", frozenset()),
        *borrowers(cast),
        *chains_and_deals(cast),
        *ratings(cast),
        *batch_steps(cast),
    ]


def borrowers(cast):
    firm, today = builders.enterprise(cast), rating_steps.days_ago(0)
    statement = statement_builders.store(firm)[0]
    event = events.record(actor=cast.officer, enterprise=firm, kind="overdue", date=today)
    income = {"kind": "income", "period_end": "2023-12-31", "amounts": {"revenue": "100"}}
    return [
        *(operation(name, ANY_STAFF) for name in ("get_caller", "list_enterprises", "list_statement_items")),
        operation("create_enterprise", ANY_OFFICER, None, "post", name="Abroad", foreign=True, industry="retail"),
        *(operation(name, STAFF, firm) for name in ("get_enterprise", "list_statements", "list_events")),
        operation("update_enterprise", OFFICER, firm, "patch", staff=12),
        operation("create_statements", OFFICER, firm, "post", statements=[income]),
        operation("get_statement", STAFF, statement),
        operation("withdraw_statement", OFFICER, statement, "post", reason="Mistaken"),
        operation("create_event", OFFICER, firm, "post", kind="default", date=today),
        operation("withdraw_event", OFFICER, event, "post", reason="Mistaken"),
    ]


def chains_and_deals(cast):
    deal, today = builders.deal(cast), rating_steps.days_ago(0)
    closed = deals.close(actor=cast.officer, deal=builders.deal(cast), closed_on=today)
    chain, firm = deal.chain, deal.borrower
    terms = {"kind": "inventory", "amount": "5", "starts_on": today, "term_months": 6}
    return [
        *(operation(name, ANY_STAFF) for name in ("list_chains", "list_deals")),
        operation("create_chain", ANY_OFFICER, None, "post", name="New", core_credit_code=chain.core.credit_code),
        *(operation(name, STAFF, chain) for name in ("get_chain", "list_members")),
        operation("list_memberships", STAFF, firm),
        operation("create_membership", OFFICER, firm, "post", chain_id=closed.chain_id, role="supplier"),
        operation("update_membership", OFFICER, firm.memberships.get(), "patch", role="distributor"),
        operation("create_deal", OFFICER, firm, "post", reference="New", chain_id=chain.pk, **terms),
        operation("get_deal", STAFF, deal),
        operation("update_deal", OFFICER, deal, "patch", amount="7"),
        operation("close_deal", OFFICER, deal, "post", closed_on=today),
        operation("reopen_deal", OFFICER, closed, "post"),
    ]


def ratings(cast):
    version, deal = rating_steps.small_version(cast), builders.deal(cast)
    for_deals = rating_steps.small_version(cast, subject="deal")
    draft, waiting = rating_steps.drafted(cast, version), rating_steps.submitted(cast, version)
    case = {"answers": rating_steps.scoring(75)}
    return [
        *(operation(name, ANY_STAFF) for name in ("list_ratings", "list_changes", "list_versions", "list_grades")),
        *(operation(name, ANY_STAFF, version) for name in ("get_version", "get_version_case_file")),
        operation("score", ANY_STAFF, None, "post", version_id=version.pk, **case),
        operation("score_many", ANY_STAFF, None, "post", version_id=version.pk, cases=[case]),
        operation("rate_enterprise", OFFICER, deal.borrower, "post", version_id=version.pk),
        operation("rate_deal", OFFICER, deal, "post", version_id=for_deals.pk),
        operation("get_enterprise_history", STAFF, deal.borrower),
        operation("get_deal_history", STAFF, deal),
        *(operation(name, STAFF, draft) for name in ("get_rating", "get_rating_pdf", "get_rating_case_file")),
        operation("update_rating", OFFICER, draft, "patch", revision=0),
        *(operation(name, OFFICER, draft, "post", revision=0) for name in ("submit_rating", "discard_rating")),
        operation("approve_rating", APPROVER, waiting, "post", revision=1),
        operation("return_rating", APPROVER, waiting, "post", revision=1, reason="Check it"),
        operation("override_rating", APPROVER, waiting, "post", revision=1, grade="BB", reason="other", note="Weak"),
    ]


def batch_steps(cast):
    version = rating_steps.small_version(cast)
    rating_steps.approved(cast, version, builders.enterprise(cast, industry="postal"))
    builders.enterprise(cast, branch=cast.other_branch)

    def started():
        options = {"as_of": rating_steps.days_ago(0), "filters": {"industry": "postal"}, "another": True}
        return batches.start(actor=cast.officer, version=version, **options)

    rated, submitted = started(), started()
    builders.run_jobs()
    batches.submit_all(actor=cast.officer, batch=submitted)
    builders.run_jobs()
    running, cancelled = started(), started()
    batches.cancel(actor=cast.officer, batch=cancelled)
    return [
        operation("list_batches", ANY_STAFF),
        operation("create_batch", ANY_OFFICER, None, "post", version_id=version.pk),
        *(operation(name, STAFF, rated) for name in ("get_batch", "list_batch_ratings", "list_batch_faults")),
        *(operation(name, OFFICER, rated, "post", expected=1) for name in ("submit_batch", "discard_batch")),
        operation("approve_batch", APPROVER, submitted, "post", expected=1),
        operation("cancel_batch", OFFICER, running, "post"),
        operation("resume_batch", OFFICER, cancelled, "post"),
    ]
