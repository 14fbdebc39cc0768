//! The `deskless` binary, as a process.

use std::process::Stdio;
use std::time::Duration;

use deskless_local::template::TEMPLATE;
use deskless_local::{Options, Stack};
use serde_json::json;
use tempfile::TempDir;
use tokio::io::AsyncWriteExt;
use tokio::process::Command;

use crate::harness::process::{Server, command, env_file};
use crate::harness::{Client, Fault, PASSWORD, TestApp, assert_has, column};

async fn error_output(command: &mut Command) -> String {
    let output = command.output().await.unwrap();
    assert_eq!(output.status.code(), Some(1));
    String::from_utf8(output.stderr).unwrap()
}

fn serve(data: &TempDir, port: &str) -> Command {
    let mut serve = command("deskless");
    serve.args(["serve", "--port", port, "--data"]).arg(data.path());
    serve
}

fn createsuperuser(email: &str) -> Command {
    let mut create = command("deskless");
    create.args(["createsuperuser", "--email", email]).env("DESKLESS_SUPERUSER_PASSWORD", PASSWORD);
    create
}

#[tokio::test]
async fn data_and_tokens_survive_a_kill_and_background_work_runs_by_itself() {
    let data = TempDir::new().unwrap();
    let mut server = Server::start(data.path()).await;
    let acme = server.anon.register_company("acme").await;
    let agent = server.anon.register("agent").await;
    acme.owner.assign_role(&agent, "agent").await.is(200);
    let ticket = server.anon.create_ticket(&acme, "Kept").await;
    acme.owner.assign(&ticket, &agent).await.is(200);
    server.process.kill().await.unwrap();

    let server = Server::start(data.path()).await;
    let owner = Client::new(&server.url).with_token(&acme.owner.token);
    assert_eq!(column(&owner.get(&acme.tickets_path()).await.is(200), "title"), json!(["Kept"]));
    owner.assign_role(&agent, "user").await.is(200);
    let unassigned = async {
        while !owner.get(&ticket.path).await.is(200)["assigned_to"].is_null() {
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    };
    tokio::time::timeout(Duration::from_mins(1), unassigned)
        .await
        .expect("the leaver is taken off the ticket");
}

#[tokio::test]
async fn events_that_the_stream_had_not_reached_are_handled_after_a_restart() {
    let data = TempDir::new().unwrap();
    let start = || Stack::start(Options { background: false, ..Options::new(data.path().to_owned()) });
    let stack = start().await.unwrap();
    let anon = Client::new(&stack.url);
    let sam = anon.register("sam").await;
    anon.request_password_reset(&sam.email).await;
    stack.stop().await;

    for _ in 0..2 {
        let stack = start().await.unwrap();
        stack.settle().await.unwrap();
        assert_eq!(std::fs::read_dir(data.path().join("outbox")).unwrap().count(), 1);
        stack.stop().await;
    }
}

#[cfg(unix)]
#[tokio::test]
async fn ctrl_c_stops_the_server_cleanly() {
    let data = TempDir::new().unwrap();
    let mut server = Server::start(data.path()).await;
    server.anon.get("/health").await.is(200);
    let signal = format!("kill -INT {}", server.process.id().unwrap());
    assert!(Command::new("sh").args(["-c", &signal]).status().await.unwrap().success());
    let mut last = String::new();
    while let Some(line) = server.output.next_line().await.unwrap() {
        last = line;
    }
    assert_eq!((last.as_str(), server.process.wait().await.unwrap().code()), ("Stopped.", Some(0)));
}

#[tokio::test]
async fn what_keeps_the_server_from_starting_is_named() {
    let (data, other) = (TempDir::new().unwrap(), TempDir::new().unwrap());
    let server = Server::start(data.path()).await;
    let port = server.url.rsplit(':').next().unwrap();
    assert!(error_output(&mut serve(&data, "0")).await.contains("is in use by another `deskless serve`"));
    assert!(
        error_output(&mut serve(&other, port))
            .await
            .contains(&format!("port {port}, for the API, is already in use"))
    );
    assert!(
        error_output(serve(&other, "0").env("DESKLESS_REFRESH_SECONDS", "soon"))
            .await
            .contains("DESKLESS_REFRESH_SECONDS must be")
    );
    assert!(
        error_output(serve(&other, "0").env("DESKLESS_SIGNING_KEY", "short"))
            .await
            .contains("at least 32 characters")
    );
    std::fs::write(other.path().join("format"), "999").unwrap();
    assert!(error_output(&mut serve(&other, "0")).await.contains("has format 999"));
}

#[tokio::test]
async fn an_item_in_a_newer_format_is_refused_and_left_alone() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    let mut item = app.items_of_type("ticket").await.remove(0);
    item["format"]["N"] = "999".into();
    app.put_item(&item).await;
    assert_eq!(
        acme.owner.set_status(&ticket, "closed").await.is(500),
        json!({"detail": "A server error occurred."})
    );
    assert_eq!(app.items_of_type("ticket").await, [item]);
}

#[tokio::test]
async fn a_superuser_is_created_with_the_server_stopped_or_running() {
    let data = TempDir::new().unwrap();
    let mut piped = createsuperuser("before@example.com");
    piped.env_remove("DESKLESS_SUPERUSER_PASSWORD").arg("--data").arg(data.path()).stdin(Stdio::piped());
    let mut piped = piped.spawn().unwrap();
    piped.stdin.take().unwrap().write_all(format!("{PASSWORD}\n").as_bytes()).await.unwrap();
    assert!(piped.wait().await.unwrap().success());

    let server = Server::start(data.path()).await;
    assert!(
        createsuperuser("during@example.com")
            .arg("--data")
            .arg(data.path())
            .output()
            .await
            .unwrap()
            .status
            .success()
    );
    for email in ["before@example.com", "during@example.com"] {
        let everyone = server.anon.sign_in(email, PASSWORD).await.get("/profiles/").await.is(200);
        assert_eq!(column(&everyone, "username"), json!(["before", "during"]));
    }
    let twice = error_output(createsuperuser("DURING@example.com").arg("--data").arg(data.path())).await;
    assert_eq!(twice, "error: email: This field must be unique.\n");
}

#[tokio::test]
async fn a_superuser_is_created_on_a_table_reached_as_a_deployed_one_is() {
    let app = TestApp::start_with_exposed_engines().await;
    let mut create = createsuperuser("root@example.com");
    create
        .args(["--table", deskless_local::RESOURCE_NAME])
        .envs(env_file(app.stack.env_file.as_ref().unwrap()));
    assert!(create.output().await.unwrap().status.success());
    app.create_company("acme").await;
    app.anon.sign_in("root@example.com", PASSWORD).await.get("/companies/acme/").await.is(200);
}

#[tokio::test]
async fn rebuild_repairs_the_counters_and_the_search_index_while_the_server_is_in_use() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = app.anon.create_ticket(&acme, "Needle").await;
    app.anon.create_ticket(&acme, "Hay").await;
    app.settle().await;
    let mut damaged = app.items().await;
    damaged.retain(|_, item| item["type"]["S"] != "search_pending");
    damaged
        .values_mut()
        .filter(|item| item["type"]["S"] == "tally")
        .for_each(|item| item[r#"{"status":"open"}"#] = json!({"N": "40"}));
    app.restore(&damaged).await;
    acme.owner.set_status(&ticket, "closed").await.is(200);
    assert_eq!(acme.owner.find_tickets("q=needle").await, json!([]));

    let output = command("deskless").args(["rebuild", "--data"]).arg(app.data.path()).output().await.unwrap();
    assert_eq!(String::from_utf8(output.stdout).unwrap(), "acme: 2 tickets counted and indexed\n");
    app.settle().await;
    assert_eq!(
        acme.owner.get("/api/v1/dashboard").await.is(200)["by_status"],
        json!({"open": 1, "in_progress": 0, "resolved": 0, "closed": 1})
    );
    assert_eq!(acme.owner.find_tickets("q=needle").await, json!([1]));
    assert_has(&acme.owner.report("").await["total"], json!({"created": 2, "resolved": 1, "backlog": 1}));
    assert!(
        error_output(
            command("deskless").args(["rebuild", "--company", "nobody", "--data"]).arg(app.data.path())
        )
        .await
        .contains("Not found")
    );
}

#[tokio::test]
async fn rebuild_refuses_a_folder_that_holds_no_desk_and_creates_none() {
    let parent = TempDir::new().unwrap();
    let typo = parent.path().join("typo");
    let errors = error_output(command("deskless").args(["rebuild", "--data"]).arg(&typo)).await;
    assert!(errors.contains("holds no desk"), "{errors}");
    assert!(!typo.exists());
}

#[tokio::test]
async fn the_demo_is_made_once_on_request_and_never_among_real_data() {
    let (demo, real) = (TempDir::new().unwrap(), TempDir::new().unwrap());
    let mut passwords = Vec::new();
    for _ in 0..2 {
        let mut server = Server::start_with(demo.path(), &["--demo"]).await;
        let mut line = String::new();
        while !line.contains("Sign in") {
            line = server.output.next_line().await.unwrap().unwrap();
        }
        let words: Vec<_> = line.split_whitespace().collect();
        let owner = server.anon.sign_in(words[2], words[6]).await;
        assert_eq!(owner.list("/api/v1/tickets").await.as_array().unwrap().len(), 40);
        passwords.push(words[6].to_owned());
        server.process.kill().await.unwrap();
    }
    assert_eq!(passwords[0], passwords[1]);

    let mut server = Server::start(real.path()).await;
    server.anon.get("/help/larkspur").await.is(404);
    server.process.kill().await.unwrap();
    let refused =
        command("deskless").args(["serve", "--demo", "--data"]).arg(real.path()).output().await.unwrap();
    assert!(
        !refused.status.success()
            && String::from_utf8_lossy(&refused.stderr).contains("already holds a desk")
    );
}

#[tokio::test]
async fn the_check_passes_on_a_healthy_deployment_and_leaves_nobody_behind() {
    let app = TestApp::start_with(|options| options.background = true).await;
    let output = command("deskless").args(["check", "--url", &app.stack.url]).output().await.unwrap();
    assert!(output.status.success(), "{output:?}");
    let idle: Vec<_> =
        TEMPLATE.functions().map(|(name, _)| name).filter(|name| !app.proxy.was_called_by(name)).collect();
    // `docs` does not use the table, and only SES calls `mail`.
    assert_eq!(idle, ["docs", "mail"]);
    app.settle_fully().await;
    let left = app.items_of_type("claim").await;
    assert!(left.is_empty(), "{left:?}");
    assert!(app.items_of_type("ticket").await.is_empty() && app.object_count() == 0);
}

#[tokio::test]
async fn the_check_names_the_part_that_is_broken_and_still_cleans_up() {
    let app = TestApp::start_with(|options| options.background = true).await;
    app.proxy.break_bucket();
    let errors = error_output(command("deskless").args(["check", "--url", &app.stack.url])).await;
    assert!(errors.contains("attachments and the bucket: an upload answered 500"), "{errors}");
    assert_eq!(app.items_of_type("company").await.len(), 0);
}

#[tokio::test]
async fn the_check_names_the_setting_that_closes_sign_up() {
    let app = TestApp::start_with(|options| options.environment.set("DESKLESS_SIGN_UP_OPEN", "false")).await;
    let errors = error_output(command("deskless").args(["check", "--url", &app.stack.url])).await;
    assert!(errors.contains("SignUpOpen, or DESKLESS_SIGN_UP_OPEN, to true"), "{errors}");
}

#[tokio::test]
async fn dead_lettered_stream_records_are_tried_again_at_the_next_start() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    app.anon.create_ticket(&acme, "Printer").await;
    app.proxy.inject("BatchGetItem", Fault::ServerError, usize::MAX);
    app.stack.settle().await.ok();
    let failed_files = || std::fs::read_dir(app.data.path().join("failed")).unwrap().count();
    assert_eq!(failed_files(), 1);

    let copy = TempDir::new().unwrap();
    std::fs::create_dir(copy.path().join("failed")).unwrap();
    let failed =
        std::fs::read_dir(app.data.path().join("failed")).unwrap().map(|file| file.unwrap().file_name());
    let failed: Vec<_> = failed.map(|name| format!("failed/{}", name.display())).collect();
    deskless_local::copy_database(app.data.path(), copy.path()).unwrap();
    for name in ["signing.key", &failed[0]] {
        std::fs::copy(app.data.path().join(name), copy.path().join(name)).unwrap();
    }
    let server = Server::start(copy.path()).await;
    while copy.path().join(&failed[0]).exists() {
        tokio::time::sleep(Duration::from_millis(50)).await;
    }
    assert_eq!(
        Client::new(&server.url).with_token(&acme.owner.token).find_tickets("q=printer").await,
        json!([1])
    );
}
