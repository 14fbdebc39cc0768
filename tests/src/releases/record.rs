//! Records a release: a data folder with one of every kind of item, and the API's responses for that data.

use std::collections::BTreeSet;
use std::path::Path;

use serde_json::{Map, Value};
use tempfile::TempDir;

use super::sample_data::SampleData;
use super::{assert_release_opens, copy};
use crate::harness::{DnsServer, SesServer, TestApp, files_in, project_file, text};

/// The types that a fixture need not have. A socket ends with its server, and `terms` is only read.
const NOT_RECORDED: [&str; 3] = ["socket", "subscription", "terms"];

#[tokio::test]
#[ignore = "writes into the checkout"]
async fn record() {
    let Ok(name) = std::env::var("NEW_RELEASE") else { return println!("NEW_RELEASE is not set") };
    let folder = project_file("tests/releases").join(name);
    std::fs::create_dir(&folder).expect("a release is recorded once");
    record_into(&folder).await;
}

#[tokio::test]
async fn todays_data_can_be_recorded_and_opened_as_a_release() {
    let folder = TempDir::new().unwrap();
    record_into(folder.path()).await;
    assert_release_opens(folder.path()).await;
}

async fn record_into(folder: &Path) {
    let (ses, dns) = (SesServer::start().await, DnsServer::start().await);
    let app = TestApp::start_with(|options| {
        ses.configure(options);
        options.environment.set("DESKLESS_DNS_SERVER", &dns.address);
        options.environment.set("DESKLESS_WEBHOOKS_ALLOW_LOOPBACK", "true");
        options.environment.set("DESKLESS_TICKETING_ACCESS_SECONDS", "10000000");
        options.configure_worker =
            |worker| worker.with_max_pending_search_bytes(1000).with_max_pending_report_rows(4);
    })
    .await;
    let data = SampleData::create(&app, &ses, &dns).await;
    assert_has_every_record_type(&app).await;

    let session = app.anon.sign_in_v1(&data.acme.owner.email).await;
    let mut answers = Map::new();
    for path in data.paths.iter().map(|path| format!("/api/v1/{path}")) {
        let answer = session.get(&path).await.is(200);
        answers.insert(path, without_urls(answer));
    }
    let mut recorded = data.credentials;
    recorded["at"] = app.now().to_string().into();
    recorded["access_token"] = session.token.into();
    recorded["refresh_token"] = session.refresh_token.into();
    recorded["answers"] = answers.into();

    copy_data_folder(app.data.path(), &folder.join("data"));
    std::fs::write(folder.join("answers.json"), format!("{recorded:#}\n")).unwrap();
    std::fs::write(folder.join("openapi.json"), format!("{}\n", deskless_local::functions::openapi()))
        .unwrap();
}

/// Finds the types in the store's source, so that a new one fails this check until the sample data has it.
async fn assert_has_every_record_type(app: &TestApp) {
    let stored: BTreeSet<_> = app.items().await.values().map(|item| text(&item["type"]["S"])).collect();
    let mut declared = BTreeSet::new();
    for file in files_in(&project_file("shared/store/src")) {
        let source = std::fs::read_to_string(file).unwrap();
        declared.extend(
            source.split("record!(\"").skip(1).filter_map(|rest| rest.split('"').next()).map(str::to_owned),
        );
    }
    let missing: Vec<_> = declared.difference(&stored).collect();
    assert_eq!(missing, NOT_RECORDED, "add the other types to the sample data");
}

fn copy_data_folder(from: &Path, to: &Path) {
    std::fs::create_dir(to).unwrap();
    for name in ["s3", "format", "signing.key", "encryption.key", "s3.key"] {
        copy(&from.join(name), &to.join(name));
    }
    deskless_local::copy_database(from, to).unwrap();
}

/// Removes the server's own URLs, because their ports and signatures differ on every run.
fn without_urls(value: Value) -> Value {
    match value {
        Value::Array(items) => items.into_iter().map(without_urls).collect(),
        Value::Object(fields) => fields
            .into_iter()
            .filter(|(name, _)| !["download_url", "redirect_uri"].contains(&name.as_str()))
            .map(|(name, value)| (name, without_urls(value)))
            .collect(),
        value => value,
    }
}
