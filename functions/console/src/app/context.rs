//! The extractor for console pages that need a signed-in user.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use deskless_app::identity::people;
use deskless_app::pages::{self, LayoutData};
use deskless_app::tickets::{self, Queue};
use deskless_auth::policy::{AccessDenied, Action};
use deskless_domain::companies::Company;
use deskless_domain::id::{IdRef, PersonId};
use deskless_http::{HttpError, HttpResult};
use futures::{TryFutureExt, try_join};

use super::layout::ViewCounts;
use super::pickers;
use crate::browser::BrowserRequest;
use crate::ui::Control;

/// A request with a session, and the data that every console page shows: the user, company, staff and
/// configuration. The module `layout` has the methods that render a page with it.
pub struct PageContext {
    pub request: BrowserRequest,
    pub layout: LayoutData,
    /// The counts in the sidebar. They are empty until [`Self::count_views`] is called.
    pub counts: ViewCounts,
}

impl<S: Sync> FromRequestParts<S> for PageContext {
    type Rejection = HttpError;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> HttpResult<Self> {
        let request = BrowserRequest::from_request_parts(parts, state).await?;
        // Nearly every form only redirects, and renders no sidebar.
        if !parts.method.is_safe() {
            return Self::load(request).await;
        }
        let read_queue = tickets::read_queue(&request.context).err_into();
        let (mut page, queue) = try_join!(Self::load(request.clone()), read_queue)?;
        page.count_views(queue.as_ref()).await?;
        Ok(page)
    }
}

impl PageContext {
    /// Leaves the queue unread, for a handler that needs no counts or reads the queue with its list.
    pub async fn load(request: BrowserRequest) -> HttpResult<Self> {
        let (mut layout, chosen) =
            try_join!(pages::layout(&request.context), pickers::chosen_staff(&request))?;
        layout.add_staff(chosen);
        Ok(Self { layout, request, counts: ViewCounts::default() })
    }

    pub async fn count_views(&mut self, queue: Option<&Queue>) -> HttpResult<()> {
        self.counts = ViewCounts::of(self, queue).await?;
        Ok(())
    }

    /// The layout has only the first staff of a large company. This reads those of `ids` whom it lacks.
    pub async fn load_staff(&mut self, ids: impl IntoIterator<Item = PersonId>) -> HttpResult<()> {
        let is_missing = |id: &PersonId| self.layout.has_more_staff && self.layout.colleague(*id).is_none();
        let missing: Vec<_> = ids.into_iter().filter(is_missing).map(IdRef::from).collect();
        self.layout.add_staff(people::read_staff(&self.request.context, &missing).await?);
        Ok(())
    }

    /// The caller's company, if they may do `action` there.
    pub fn require_company(&self, action: Action) -> HttpResult<&Company> {
        Ok(self.layout.company().filter(|_| self.layout.may(action)).ok_or(AccessDenied::Forbidden)?)
    }

    pub fn portal_url(&self) -> Option<String> {
        Some(format!("{}{}", self.request.origin, self.layout.company()?.slug.portal_path()))
    }

    pub fn department_control(&self, name: &str, label: &str) -> Control {
        Control::select(
            name,
            label,
            self.layout.config.departments.iter().map(|entry| (entry.id, &entry.name)),
        )
    }
}
