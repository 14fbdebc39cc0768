use deskless_app::companies::config::IssueTypeInput;
use deskless_domain::companies::config::{IssueType, Label};

use super::entries::Screen;
use super::{Desk, entries};
use crate::browser::Values;
use crate::ui::{Control, Html, bits};

pub struct IssueTypes;

impl Screen for IssueTypes {
    type Draft = IssueTypeInput;
    const PATH: &str = "/app/settings/issue-types";
    const TITLE: &str = "Issue types";
    const ONE: &str = "issue type";
    const LEAD: &str = "What a ticket is about. Customers choose one on the portal.";
    const COLUMNS: &[&str] = &["Key", "State"];
    const DELETION: Option<&str> = None;

    fn name(kind: &IssueType) -> &Label {
        &kind.label
    }

    fn cells(kind: &IssueType, _: &Desk) -> Vec<Html> {
        vec![
            bits::code(&kind.key),
            if kind.active { bits::badge("good", "Active") } else { bits::badge("plain", "Retired") },
        ]
    }

    fn controls(kind: Option<&IssueType>, _: &Desk) -> Vec<Control> {
        vec![
            Control::line("label", "Label").value_if(kind.map(Self::name)).required().half(),
            entries::key_control(kind.map(|kind| &kind.key)),
            Control::check("active", "Active", kind.is_none_or(|kind| kind.active))
                .hint("A retired type stays on the tickets that have it."),
        ]
    }

    fn draft(typed: &Values) -> IssueTypeInput {
        IssueTypeInput {
            key: entries::key(typed).required(),
            label: typed.required("label"),
            active: typed.checked("active"),
        }
    }
}
