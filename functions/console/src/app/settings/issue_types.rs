//! The settings pages for issue types.

use deskless_domain::companies::config::issue_type::{IssueType, IssueTypeInput};

use super::resource_page::ResourcePage;
use super::{PageContext, resource_page};
use crate::browser::Params;
use crate::ui::{Control, Html, components};

pub struct IssueTypes;

impl ResourcePage for IssueTypes {
    type Input = IssueTypeInput;
    const PATH: &str = "/app/settings/issue-types";
    const TITLE: &str = "Issue types";
    const SINGULAR: &str = "issue type";
    const SUBTITLE: &str = "What a ticket is about. Customers choose one on the portal.";
    const COLUMNS: &[&str] = &["Key", "State"];
    const DELETE_WARNING: Option<&str> = None;

    fn name(kind: &IssueType) -> &str {
        kind.label.as_str()
    }

    fn cells(kind: &IssueType, _: &PageContext) -> Vec<Html> {
        vec![
            components::code(&kind.key),
            if kind.active {
                components::badge("good", "Active")
            } else {
                components::badge("plain", "Retired")
            },
        ]
    }

    fn controls(kind: Option<&IssueType>, _: &PageContext) -> Vec<Control> {
        vec![
            Control::text("label", "Label").optional_value(kind.map(Self::name)).required().half_width(),
            resource_page::key_control(kind.map(|kind| &kind.key)),
            Control::checkbox("active", "Active", kind.is_none_or(|kind| kind.active))
                .hint("A retired type stays on the tickets that have it."),
        ]
    }

    fn input(form_data: &Params) -> IssueTypeInput {
        IssueTypeInput {
            key: resource_page::key(form_data).required(),
            label: form_data.required("label"),
            active: form_data.checked("active"),
        }
    }
}
