//! `deskless serve`: runs the local stack until it is interrupted.

use std::net::IpAddr;
use std::path::PathBuf;

use anyhow::Result;
use deskless_app::runtime::environment::Environment;
use deskless_local::{Options, Stack};

use crate::table::DEFAULT_DATA;

#[derive(clap::Args)]
pub struct Arguments {
    /// The API's port. File storage takes the next one up
    #[arg(long, default_value_t = 8000)]
    port: u16,
    /// The address to listen on
    #[arg(long, default_value = "127.0.0.1", value_parser = host)]
    host: IpAddr,
    /// Where data and generated secrets are kept
    #[arg(long, value_name = "DIR", default_value = DEFAULT_DATA)]
    data: PathBuf,
    /// Also serve the table on loopback, two ports up, for `cargo lambda watch`. It checks no
    /// signatures, so any local program or web page can then use it
    #[arg(long)]
    expose_engines: bool,
    /// Fill an empty data folder with an invented company, and print its sign-in
    #[arg(long)]
    demo: bool,
}

fn host(text: &str) -> Result<IpAddr, std::net::AddrParseError> {
    if text == "localhost" { "127.0.0.1" } else { text }.parse()
}

pub async fn run(arguments: Arguments, environment: Environment) -> Result<()> {
    let Arguments { port, host, data, expose_engines, demo } = arguments;
    let demo = if demo { Some(crate::demo::seed(&data).await?) } else { None };
    let stop = stop_signal()?;
    let sends_mail = environment.get("DESKLESS_SMTP_URL").is_some();
    let stack =
        Stack::start(Options { host, port, expose_engines, environment, ..Options::new(data.clone()) })
            .await?;
    println!("Deskless is running at {}", stack.url);
    println!("  Console   {}/app", stack.url);
    println!("  API docs  {}/api/docs/", stack.url);
    println!("  Files     {}", stack.bucket_url);
    println!("  Data      {}", data.display());
    if !sends_mail {
        println!("  Mail      {}", data.join("outbox").display());
    }
    if let Some(env_file) = &stack.env_file {
        println!("  Lambda    cargo lambda watch -A 127.0.0.1 --env-file {}", env_file.display());
    }
    if let Some(crate::demo::DemoCredentials { email, password, slug }) = demo {
        println!("  Portal    {}/help/{slug}", stack.url);
        if let Some(file) = Some(data.join(crate::demo::two_factor::FILE)).filter(|file| file.exists()) {
            println!("  2FA demo  {}", file.display());
        }
        println!("  Sign in   {email} with the password {password}");
    }
    println!("Press Ctrl-C to stop.");
    stop.await;
    stack.stop().await;
    println!("Stopped.");
    Ok(())
}

/// Starts listening for signals at once, so that one which arrives during start-up is not lost.
#[cfg(unix)]
fn stop_signal() -> Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) = (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

#[cfg(not(unix))]
fn stop_signal() -> Result<impl Future<Output = ()>> {
    Ok(async { drop(tokio::signal::ctrl_c().await) })
}
