use deskless_domain::input::Input;
use deskless_domain::integrations::import::options::{ReadOptions, Target};
use serde_json::json;

use super::{Settings, read, try_read};

/// The expected ids are those that version 0.1 gave these rows.
#[test]
fn a_row_keeps_the_id_that_the_last_release_derived() {
    let unknown = read(
        "Subject,Status,Tags,From,Created,Comments\n\
        Lamp,Pending,a;b,Ida <ida@example.com>,14/03/2026 17:30,Call her\n\
        Lamp,Pending,a;b,Ida <ida@example.com>,14/03/2026 17:30,Call her\n",
    );
    assert_eq!(
        unknown.column("external_id"),
        json!(["row-FXim9OIG5U3LgUdfy4nVof-1", "row-FXim9OIG5U3LgUdfy4nVof-2"])
    );
    let jira = read(
        "Summary,Issue key,Status,Labels,Labels,Created\nVPN,HELP-7,Done,net,remote,21/Dec/26 3:04 PM\n",
    );
    assert_eq!(jira.column("former_ids"), json!([["row-q0HlXJm23DHimLfkvXV8n7-1"]]));
    let comments = json!([{"body": "Dark"}, {"body": "Hm", "type": "note", "author": {"email": "sam@example.com"}, "date": "2026-03-04"}]);
    let nested = read(
        json!({"title": "Lamp", "text": "Dark", "labels": ["a"], "custom_fields": {"seats": 3}, "comments": comments}),
    );
    assert_eq!(nested.column("external_id"), json!(["row-YbLw0_f0wWINUx3mqiAOwm-1"]));
}

#[test]
fn a_rows_own_id_is_the_same_under_any_mapping() {
    let file = "Ref,Subject,Gist\n7,A,Lamp\n";
    let mut options = ReadOptions::default();
    options.columns.0.extend(
        [("Gist", "title"), ("Ref", "external_id")]
            .map(|(name, field)| (name.to_owned(), Target::parse(field).ok())),
    );
    let (plain, mapped) =
        (read(file), try_read(&[file.as_bytes()], Settings { options, ..Settings::default() }).unwrap());
    assert_eq!(mapped.column("row_id"), plain.column("row_id"));
    assert_eq!(
        (&mapped.tickets[0]["external_id"], &mapped.tickets[0]["former_ids"]),
        (&json!("7"), &plain.column("external_id"))
    );
}

#[test]
fn a_repeated_id_is_an_error_if_its_rows_are_different_tickets() {
    let file = |rows: &str| format!("Id,Subject,Requester,Requested\n{rows}").into_bytes();
    let first = file("1,Lamp,Ida,2026-03-01\n2,Desk,Ida,2026-03-02\n");
    let second = file("1,Lamp is dark,Ida,2026-03-01\n2,Door,Tom,2026-08-09\n");
    let read = try_read(&[&first, &second], Settings::default()).unwrap();
    assert_eq!((read.report.created, read.report.skipped, read.report.failed), (2, 1, 1));
    assert_eq!(read.report.problems[0].examples[0].detail, "file1, line 3 is taken");
}
