//! The settings pages for mailboxes.

use deskless_domain::companies::config::department::Department;
use deskless_domain::mail::mailbox::{Mailbox, MailboxInput};

use super::PageContext;
use super::resource_page::ResourcePage;
use crate::browser::Params;
use crate::ui::{Control, Html, components};

pub struct Mailboxes;

impl ResourcePage for Mailboxes {
    type Input = MailboxInput;
    const PATH: &str = "/app/settings/mailboxes";
    const TITLE: &str = "Mailboxes";
    const SINGULAR: &str = "mailbox";
    const SUBTITLE: &str = "Your own addresses. Forward each to the address on the Mail page. Answers come from it once its domain is verified.";
    const COLUMNS: &[&str] = &["Sender's name", "Department"];
    const DELETE_WARNING: Option<&str> = Some("Its tickets are kept.");

    fn name(mailbox: &Mailbox) -> &str {
        mailbox.address.as_str()
    }

    fn cells(mailbox: &Mailbox, page: &PageContext) -> Vec<Html> {
        let department = mailbox.department.and_then(|id| page.layout.config.find::<Department>(id.uuid()));
        let department = department.map_or("Default", |department| department.name.as_str());
        vec![components::text(&mailbox.name), components::text(department)]
    }

    fn controls(mailbox: Option<&Mailbox>, page: &PageContext) -> Vec<Control> {
        let department =
            page.layout.config.existing_department(mailbox.and_then(|mailbox| mailbox.department));
        vec![
            Control::email("address", "Address").optional_value(mailbox.map(Self::name)).required(),
            Control::text("name", "Sender's name")
                .optional_value(mailbox.map(|mailbox| &mailbox.name))
                .hint("The company's name if left empty.")
                .half_width(),
            page.department_control("department", "Department")
                .with_empty_option("Default")
                .optional_value(department)
                .half_width(),
        ]
    }

    fn input(form_data: &Params) -> MailboxInput {
        MailboxInput {
            address: form_data.required("address"),
            name: form_data.field("name"),
            department: form_data.nullable("department"),
        }
    }
}
