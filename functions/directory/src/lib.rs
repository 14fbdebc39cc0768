//! Config resources, which a company sets up for its tickets, and department members.

mod admin;
mod v1;

use deskless_domain::companies::config::issue_type::IssueTypeInput;
use deskless_domain::companies::config::{ConfigKey, Label};
use deskless_http::{Api, fields};

pub fn api() -> Api {
    admin::api().merge(v1::api())
}

fields! {
    /// The admin API and the v1 API share this body.
    struct IssueTypeBody {
        key: ConfigKey [required],
        label: Label [required],
        active: bool,
    }
}

impl From<IssueTypeBody> for IssueTypeInput {
    fn from(IssueTypeBody { key, label, active }: IssueTypeBody) -> Self {
        Self { key, label, active }
    }
}
