//! Starts the binaries that were built beside this one, and reads their memory and CPU use from `/proc`.

use std::path::{Path, PathBuf};
use std::process::Stdio;

use anyhow::{Context, Result};
use tokio::io::{AsyncBufReadExt, BufReader, Lines};
use tokio::process::{Child, ChildStdout, Command};

pub fn sibling_binary(name: &str) -> Result<PathBuf> {
    Ok(std::env::current_exe()?.with_file_name(name))
}

pub fn command(binary: &str) -> Result<Command> {
    Ok(command_at(&sibling_binary(binary)?))
}

pub fn command_at(binary: &Path) -> Command {
    let mut command = Command::new(binary);
    command.env_clear().env("AWS_EC2_METADATA_DISABLED", "true").stderr(Stdio::null()).kill_on_drop(true);
    command
}

/// `field` names a line of `/proc/PID/status`, such as `VmRSS` for the current size or `VmHWM` for the peak.
pub fn memory_mib(process: &Child, field: &str) -> Result<f64> {
    let status = read_proc_file(process, "status")?;
    let line = status.lines().find(|line| line.starts_with(field));
    Ok(line.and_then(|line| line.split_whitespace().nth(1)).context("no such figure")?.parse::<f64>()?
        / 1024.0)
}

pub fn cpu_seconds(process: &Child) -> Result<f64> {
    let ticks = read_proc_file(process, "stat")?
        .split(' ')
        .skip(13)
        .take(2)
        .map(str::parse::<f64>)
        .sum::<Result<f64, _>>()?;
    Ok(ticks / 100.0)
}

fn read_proc_file(process: &Child, file: &str) -> Result<String> {
    Ok(std::fs::read_to_string(format!("/proc/{}/{file}", process.id().context("the process has ended")?))?)
}

/// A running `deskless serve`.
pub struct Server {
    pub process: Child,
    pub url: String,
    /// The pipe is kept open, because the server fails if it cannot print.
    _output: Lines<BufReader<ChildStdout>>,
}

impl Server {
    pub async fn start(data: &Path) -> Result<Self> {
        Self::start_binary(&sibling_binary("deskless")?, data).await
    }

    pub async fn start_binary(deskless: &Path, data: &Path) -> Result<Self> {
        let mut serve = command_at(deskless);
        let mut process =
            serve.args(["serve", "--port", "0", "--data"]).arg(data).stdout(Stdio::piped()).spawn()?;
        let mut output = BufReader::new(process.stdout.take().context("no output")?).lines();
        let greeting = output.next_line().await?.context("the server did not start")?;
        Ok(Self { process, url: greeting.rsplit(' ').next().unwrap_or_default().to_owned(), _output: output })
    }
}
