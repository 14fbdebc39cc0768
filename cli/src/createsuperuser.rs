//! `deskless createsuperuser`: creates an account with rights in every company.

use std::io::{IsTerminal, Write, stderr, stdin};

use anyhow::{Context, Result, ensure};
use deskless_app::background::operator;
use deskless_app::identity::people::{NewUser, ProfileFields};
use deskless_app::runtime::environment::Environment;
use deskless_domain::input::Field;

use crate::table::TableArguments;

#[derive(clap::Args)]
#[command(
    after_help = "The password is taken from DESKLESS_SUPERUSER_PASSWORD, or else asked for or read from standard input."
)]
pub struct Arguments {
    /// Asked for if left out
    #[arg(long)]
    email: Option<String>,
    /// Derived from the address if left out
    #[arg(long)]
    username: Option<String>,
    #[command(flatten)]
    table: TableArguments,
}

pub async fn run(arguments: Arguments, environment: &Environment) -> Result<()> {
    let email = arguments.email.map_or_else(|| read_line("E-mail address"), Ok)?;
    let password = environment
        .exact("DESKLESS_SUPERUSER_PASSWORD")
        .map_or_else(read_password, |given| Ok(given.to_owned()))?;
    let username = arguments.username.map(|username| Field::parse("username", Some(&username)));
    let profile = ProfileFields {
        email: Field::parse("email", Some(&email)),
        username: username.unwrap_or_default(),
        ..ProfileFields::default()
    };
    let new_user =
        NewUser { profile, password: Field::parse("password", Some(&password)), ..NewUser::default() };
    let person = operator::create_superuser(&arguments.table.open().await?, &new_user).await?;
    println!("Created the superuser {} with id {}.", person.handle(), person.id.number());
    Ok(())
}

fn read_password() -> Result<String> {
    if !stdin().is_terminal() {
        return read_line("Password");
    }
    let password = rpassword::prompt_password("Password: ")?;
    ensure!(password == rpassword::prompt_password("Password again: ")?, "the passwords do not match");
    Ok(password)
}

fn read_line(what: &str) -> Result<String> {
    if stdin().is_terminal() {
        write!(stderr(), "{what}: ")?;
    }
    stdin().lines().next().transpose()?.with_context(|| format!("no {} was given", what.to_lowercase()))
}
