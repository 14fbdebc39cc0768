//! A company's hosted mailbox: the name before the `@` in its address at the mail domain.

use deskless_auth::keyring::random_secret;
use deskless_domain::companies::Company;
use deskless_domain::handle::Slug;
use deskless_domain::input::FieldError;
use deskless_domain::mail::{HostedMailbox, MailName};
use deskless_store::{BatchLoader, MailNameClaim, Transaction, keys};

use crate::Result;
use crate::runtime::settings::MailSettings;

/// Builds a new company's mailbox. It is named after the slug, unless that name is reserved or was ever in
/// use.
pub(super) async fn new_mailbox(
    loader: &mut BatchLoader<'_>,
    settings: &MailSettings,
    slug: &Slug,
) -> Result<HostedMailbox> {
    for name in MailName::candidates(slug) {
        if !settings.reserves(&name) && !loader.exists(keys::mail_name_claim(&name)).await? {
            return Ok(mailbox_named(name));
        }
    }
    // Even the name with a random suffix was taken. A retry draws a new suffix.
    Err(deskless_store::Error::Stale.into())
}

pub(super) async fn rename(
    loader: &mut BatchLoader<'_>,
    settings: &MailSettings,
    company: &mut Company,
    name: MailName,
) -> Result<Result<(), FieldError>> {
    let is_unchanged = company.mailbox.as_ref().is_some_and(|mailbox| mailbox.name == name);
    if settings.reserves(&name) && !is_unchanged {
        return Ok(Err(MailName::reserved()));
    }
    if !company.mailbox.as_ref().is_some_and(|mailbox| mailbox.has_used_name(&name))
        && loader.exists(keys::mail_name_claim(&name)).await?
    {
        return Ok(Err(FieldError::Taken));
    }
    Ok(company.mailbox.get_or_insert_with(|| mailbox_named(name.clone())).rename(name))
}

/// Claims the mailbox name of `after`, unless the mailbox `before` already has or once had that name.
pub(super) fn stage_claim(
    transaction: &mut Transaction,
    before: Option<&HostedMailbox>,
    after: &Company,
) -> Result<()> {
    let Some(mailbox) = &after.mailbox else { return Ok(()) };
    if before.is_none_or(|before| !before.has_used_name(&mailbox.name)) {
        transaction.create(&MailNameClaim { name: mailbox.name.clone(), company: after.id })?;
    }
    Ok(())
}

fn mailbox_named(name: MailName) -> HostedMailbox {
    HostedMailbox { name, former_names: Vec::new(), secret: random_secret() }
}
