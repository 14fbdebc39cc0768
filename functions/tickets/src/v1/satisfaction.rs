//! Rating a ticket.

use deskless_app::self_service::ratings::{self, Rater, RatingFields};
use deskless_domain::tickets::rating::{Rating, RatingComment, Score};
use deskless_domain::time::Time;
use deskless_http::{Api, Body, Created, HttpResult, OptionalAuth, Path, created, fields, routes};
use serde::Serialize;
use utoipa::ToSchema;

pub fn api() -> Api {
    Api::new().routes(routes!(rate_ticket))
}

/// The requester's rating of a ticket.
#[derive(Serialize, ToSchema)]
pub struct Satisfaction {
    /// From 1, the worst, to 5.
    score: u8,
    comment: String,
    rated_at: Time,
}

impl From<Rating> for Satisfaction {
    fn from(rating: Rating) -> Self {
        Self { score: rating.score.get(), comment: rating.comment.into(), rated_at: rating.at }
    }
}

fields! {
    struct SatisfactionBody {
        score: Score [required],
        comment: RatingComment,
        /// From the rating link in the email about the resolution. With it, the requester need not be signed in.
        token: String,
    }
}

/// Rate a ticket, as its requester
///
/// That is possible from its resolution until 14 days after, if the company has `satisfaction_enabled`. It replaces any
/// earlier rating.
#[utoipa::path(
    post, path = "/api/v1/tickets/{ticket}/satisfaction", request_body = SatisfactionBody,
    responses((status = 201, body = Satisfaction)), security((), ("bearer" = [])),
)]
async fn rate_ticket(
    OptionalAuth(context): OptionalAuth,
    path: Path,
    Body(body): Body<SatisfactionBody>,
) -> HttpResult<Created<Satisfaction>> {
    let rater = match body.token.is_absent() {
        true => Rater::SignedIn(path.ticket()?),
        false => Rater::Link(&body.token, Some(path.get("ticket")?)),
    };
    let fields = RatingFields { score: body.score, comment: body.comment };
    Ok(created(ratings::rate(&context, &rater, &fields).await?.into()))
}
