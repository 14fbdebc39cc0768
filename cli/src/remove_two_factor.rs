//! `deskless remove-two-factor`: for an owner or a superuser who has lost their second factor.

use anyhow::{Result, bail};
use deskless_app::Error;
use deskless_app::background::operator;
use deskless_auth::policy::AccessDenied;
use deskless_domain::handle::Email;
use deskless_domain::input::Input;

use crate::table::TableArguments;

#[derive(clap::Args)]
pub struct Arguments {
    /// The account's address
    #[arg(long, value_parser = Email::parse)]
    email: Email,
    #[command(flatten)]
    table: TableArguments,
}

pub async fn run(Arguments { email, table }: Arguments) -> Result<()> {
    match operator::remove_two_factor(&table.open_existing().await?, &email).await {
        Err(Error::Denied(AccessDenied::NotFound)) => bail!("no account has the address {email}"),
        removed => removed?,
    }
    println!(
        "Removed two-factor sign-in from {email}. Their sessions have ended, and they are told by mail."
    );
    Ok(())
}
