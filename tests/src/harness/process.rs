//! The workspace's real binaries, for the tests that need a process.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::sync::LazyLock;

use serde_json::Value;
use tokio::io::{AsyncBufReadExt, BufReader, Lines};
use tokio::process::{Child, ChildStdout, Command};

use super::{Client, project_file, text};

/// The path of each binary. `cargo test` does not build other packages' binaries, so they are built here,
/// once.
static BINARIES: LazyLock<HashMap<String, PathBuf>> = LazyLock::new(|| {
    let mut cargo = std::process::Command::new(env!("CARGO"));
    // Build scripts watch some of these, and would run again if they saw this package's values.
    for (name, _) in std::env::vars()
        .filter(|(name, _)| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_"))
    {
        cargo.env_remove(name);
    }
    let built = cargo
        .args(["build", "--locked", "--message-format=json"])
        .current_dir(project_file(""))
        .output()
        .unwrap();
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    let messages = built
        .stdout
        .split(|byte| *byte == b'\n')
        .filter_map(|line| serde_json::from_slice::<Value>(line).ok());
    messages
        .filter_map(|message| {
            Some((text(&message["target"]["name"]), message["executable"].as_str()?.into()))
        })
        .collect()
});

/// Returns a command for `binary` with an empty environment. The process is killed when the test ends.
pub fn command(binary: &str) -> Command {
    isolate(Command::new(&BINARIES[binary]))
}

/// Like [`command`], but the process dies if it allocates more than `mebibytes`.
pub fn capped_command(binary: &str, mebibytes: usize) -> Command {
    let mut shell = Command::new("/bin/sh");
    shell
        .args(["-c", &format!("ulimit -d {} && exec \"$0\" \"$@\"", mebibytes * 1024)])
        .arg(&BINARIES[binary]);
    isolate(shell)
}

fn isolate(mut command: Command) -> Command {
    command.env_clear().env("AWS_EC2_METADATA_DISABLED", "true").kill_on_drop(true);
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// The variables in the file that `--expose-engines` writes.
pub fn env_file(path: &Path) -> Vec<(String, String)> {
    let pair = |line: &str| line.split_once('=').map(|(name, value)| (name.to_owned(), value.to_owned()));
    std::fs::read_to_string(path).unwrap().lines().filter_map(pair).collect()
}

/// A running `deskless serve`.
pub struct Server {
    pub process: Child,
    pub output: Lines<BufReader<ChildStdout>>,
    pub url: String,
    pub anon: Client,
}

impl Server {
    pub async fn start(data: &Path) -> Self {
        Self::start_with(data, &[]).await
    }

    pub async fn start_with(data: &Path, flags: &[&str]) -> Self {
        Self::start_from(command("deskless"), data, flags).await
    }

    pub async fn start_from(mut deskless: Command, data: &Path, flags: &[&str]) -> Self {
        let mut process =
            deskless.args(["serve", "--port", "0", "--data"]).arg(data).args(flags).spawn().unwrap();
        let mut output = BufReader::new(process.stdout.take().unwrap()).lines();
        let greeting = output.next_line().await.unwrap().expect("the server starts");
        let url = greeting.strip_prefix("Deskless is running at ").unwrap().to_owned();
        Self { process, output, anon: Client::new(&url), url }
    }
}
