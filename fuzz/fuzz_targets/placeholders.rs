//! The placeholders in a macro's or a rule's text, and the mentions in a note.

#![no_main]

use deskless_domain::automation::AutomationContext;
use deskless_domain::automation::template::{Template, TemplateValues};
use deskless_domain::companies::config::CompanyConfig;
use deskless_domain::input::Input;
use deskless_domain::tickets::conversation::{BodyFormat, Visibility};
use libfuzzer_sys::fuzz_target;

fuzz_target!(|text: &str| {
    deskless_domain::notifications::mentions(text);
    let Ok(template) = Template::parse(text) else { return };
    let mut ticket = deskless_fuzz::ticket();
    if let Ok(title) = Input::parse(text.lines().next().unwrap_or_default()) {
        ticket.title = title;
    }
    let context = AutomationContext {
        company_name: text.to_owned(),
        auto_close_days: None,
        config: CompanyConfig::empty(ticket.company),
        people: Vec::new(),
        organizations: Vec::new(),
        mailboxes: Vec::new(),
        mailbox_addresses: Vec::new(),
    };
    template.errors(&context.config, Visibility::Public);
    let values =
        TemplateValues { context: &context, ticket: &ticket, agent: None, visibility: Visibility::Public };
    template.fill(values, BodyFormat::Markdown);
});
