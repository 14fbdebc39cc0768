//! The values that requests carry, as text and as JSON: addresses, ids, times, URLs, tokens and settings.

#![no_main]

use deskless_auth::api_key::ApiKeyToken;
use deskless_auth::reply_token::UnverifiedReplyToken;
use deskless_domain::automation::actions::ActionsInput;
use deskless_domain::automation::rules::{ConditionsInput, RuleActionsInput};
use deskless_domain::companies::branding::LogoImage;
use deskless_domain::companies::color::Color;
use deskless_domain::handle::{Email, Slug, Username};
use deskless_domain::id::{IdRef, TicketRef};
use deskless_domain::identity::mail_domain::MailDomain;
use deskless_domain::identity::profile::FullName;
use deskless_domain::identity::sso::Issuer;
use deskless_domain::input::Input;
use deskless_domain::integrations::import::ImportedTickets;
use deskless_domain::mail::MailName;
use deskless_domain::mail::recipients::Addresses;
use deskless_domain::mail::sender_lists::SenderPattern;
use deskless_domain::notifications::realtime::Channel;
use deskless_domain::outbound_url::OutboundUrl;
use deskless_domain::tickets::Tags;
use deskless_domain::tickets::conversation::{Filename, MimeType};
use deskless_domain::tickets::sla::{BusinessHours, Targets};
use deskless_domain::tickets::view::ViewFilters;
use deskless_domain::time::Time;
use deskless_domain::time_zone::{TimeOrDay, TimeZoneName};
use libfuzzer_sys::fuzz_target;
use serde_json::Value;

fuzz_target!(|text: &str| {
    let values: Vec<Value> = serde_json::from_str(text).into_iter().chain([text.into()]).collect();
    for read in READERS {
        values.iter().for_each(read);
    }
    ApiKeyToken::parse(text);
    UnverifiedReplyToken::in_address(text);
    MailName::in_address(text);
    deskless_mail::is_unknown_recipient(text);
    let _ = text.parse::<Channel>();
});

const READERS: &[fn(&Value)] = &[
    read::<ActionsInput>,
    read::<Addresses>,
    read::<BusinessHours>,
    read::<Color>,
    read::<ConditionsInput>,
    read::<Email>,
    read::<Filename>,
    read::<FullName>,
    read::<IdRef>,
    read::<ImportedTickets>,
    read::<Issuer>,
    read::<LogoImage>,
    read::<MailDomain>,
    read::<MailName>,
    read::<MimeType>,
    read::<OutboundUrl>,
    read::<RuleActionsInput>,
    read::<SenderPattern>,
    read::<Slug>,
    read::<Tags>,
    read::<Targets>,
    read::<TicketRef>,
    read::<Time>,
    read::<TimeOrDay>,
    read::<TimeZoneName>,
    read::<Username>,
    read::<ViewFilters>,
];

fn read<T: Input>(value: &Value) {
    let _ = T::read(value);
}
