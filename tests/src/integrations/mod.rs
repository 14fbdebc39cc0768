//! Webhooks, import jobs, and the `import` and `export` commands.

mod export;
mod import;
mod import_formats;
mod import_jobs;
mod import_update;
mod webhooks;

use std::path::PathBuf;

use serde_json::Value;

use crate::harness::process::command;
use crate::harness::{Client, TestApp};

struct CliOutput {
    is_success: bool,
    stdout: String,
    stderr: String,
}

impl CliOutput {
    #[track_caller]
    fn succeeded(self) -> String {
        assert!(self.is_success, "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    fn failed(self) -> String {
        assert!(!self.is_success, "{}", self.stdout);
        self.stderr
    }
}

impl TestApp {
    async fn run_cli(&self, who: &Client, arguments: &[&str]) -> CliOutput {
        let mut deskless = command("deskless");
        deskless.args(arguments).args(["--url", &self.stack.url]).env("DESKLESS_TOKEN", &who.token);
        let output = deskless.current_dir(self.data.path()).output().await.unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        CliOutput { is_success: output.status.success(), stdout, stderr }
    }

    fn data_path(&self, name: &str) -> PathBuf {
        self.data.path().join(name)
    }

    async fn import(&self, who: &Client, content: impl AsRef<[u8]>, flags: &[&str]) -> CliOutput {
        std::fs::write(self.data_path("tickets"), content).unwrap();
        self.run_cli(who, &[&["import", "tickets"], flags].concat()).await
    }

    /// Exports the company's tickets, without the ids that differ between two companies with the same
    /// content.
    async fn exported(&self, who: &Client) -> Vec<Value> {
        let ticket = |line| {
            let mut ticket: Value = serde_json::from_str(line).unwrap();
            for name in ["id", "number", "external_id"] {
                ticket.as_object_mut().unwrap().remove(name);
            }
            ticket
        };
        self.run_cli(who, &["export"]).await.succeeded().lines().map(ticket).collect()
    }
}
