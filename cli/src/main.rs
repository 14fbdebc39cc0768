//! The `deskless` command.

mod check;
mod client;
mod createsuperuser;
mod demo;
mod export;
mod import;
mod rebuild;
mod remove_two_factor;
mod serve;
mod table;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use deskless_app::runtime::environment::Environment;

/// With glibc's allocator, the local stack spends a fifth of its time allocating.
#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// A multi-tenant help desk. With no command, it serves.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    serve: serve::Arguments,
}

#[derive(Subcommand)]
enum Command {
    /// Run the whole help desk in this process, on a local data folder
    Serve(serve::Arguments),
    /// Create an account with rights in every company
    Createsuperuser(createsuperuser::Arguments),
    /// Remove an account's lost second factor
    RemoveTwoFactor(remove_two_factor::Arguments),
    /// Count and index tickets afresh, for the dashboard, the reports and search
    Rebuild(rebuild::Arguments),
    /// Load past tickets from another help desk's export, a spreadsheet or a mailbox
    Import(import::Arguments),
    /// Write a company's tickets to standard output
    Export(export::Arguments),
    /// Try every part of a deployment, in a company that is erased afterwards
    Check(check::Arguments),
}

#[tokio::main]
async fn main() -> ExitCode {
    let cli = Cli::parse();
    match run(cli.command.unwrap_or(Command::Serve(cli.serve))).await {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

async fn run(command: Command) -> anyhow::Result<()> {
    let environment = Environment::from_process();
    deskless_app::runtime::logging::start(&environment, tracing::Level::WARN)?;
    match command {
        Command::Serve(arguments) => serve::run(arguments, environment).await,
        Command::Import(arguments) => import::run(arguments, &environment).await,
        Command::Export(arguments) => export::run(arguments, &environment).await,
        Command::Check(arguments) => check::run(arguments).await,
        Command::Rebuild(arguments) => rebuild::run(arguments).await,
        Command::RemoveTwoFactor(arguments) => remove_two_factor::run(arguments).await,
        Command::Createsuperuser(arguments) => createsuperuser::run(arguments, &environment).await,
    }
}
