//! An import reads the encodings, separators and date formats that real files have.

use serde_json::{Value, json};

use crate::harness::{TestApp, column};

const CLEAN: &str = "Subject,Description,Status,Created\n\
    Café,\"Größe, \"\"x\"\"; 5 €\nnext line\",open,2026-03-14 17:30\n\
    Señor,Très déçu à l'hôtel,solved,2026-03-04 09:00\n";

fn separated(by: u8) -> String {
    let mut writer = csv::WriterBuilder::new().delimiter(by).from_writer(Vec::new());
    for row in csv::ReaderBuilder::new().has_headers(false).from_reader(CLEAN.as_bytes()).records() {
        writer.write_record(&row.unwrap()).unwrap();
    }
    String::from_utf8(writer.into_inner().unwrap()).unwrap()
}

fn dated(first: &str, second: &str) -> Vec<u8> {
    CLEAN.replace("2026-03-14 17:30", first).replace("2026-03-04 09:00", second).into()
}

#[tokio::test]
async fn every_way_of_saving_gives_the_tickets_of_the_clean_file() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    app.import(&acme.owner, CLEAN, &[]).await.succeeded();
    let clean = app.exported(&acme.owner).await;
    assert_eq!(clean[0]["description"], "Größe, \"x\"; 5 €\nnext line");
    let utf16 = |text: String, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let objects: Vec<Value> = csv::Reader::from_reader(CLEAN.as_bytes())
        .deserialize::<std::collections::BTreeMap<String, String>>()
        .map(|row| json!(row.unwrap()))
        .collect();
    let variants: [(&str, Vec<u8>); 16] = [
        ("a mark", format!("\u{feff}{CLEAN}").into()),
        ("Excel's Unicode text", utf16(format!("\u{feff}{}", separated(b'\t')), u16::to_le_bytes)),
        ("UTF-16 with no mark", utf16(CLEAN.to_owned(), u16::to_be_bytes)),
        ("a code page", encoding_rs::WINDOWS_1252.encode(CLEAN).0.into()),
        ("semicolons", format!("sep=;\r\n{}", separated(b';').replace('\n', "\r\n")).into()),
        ("capitals", CLEAN.replace("Subject", " SUBJECT ").replace("solved", "SOLVED").into()),
        ("blank rows", format!("\n{}\n,,,\n", CLEAN.replace("\nSeñor", "\n\n,,,\nSeñor")).into()),
        ("a title", format!("Ticket report, March\n\n{CLEAN}").into()),
        ("day first", dated("14/03/2026 17:30", "04/03/2026 09:00")),
        ("month first", dated("3/14/26 5:30 PM", "3/4/26 9:00 AM")),
        ("dots", dated("14.03.2026 17:30:00", "4.3.2026 9:00")),
        ("names and zones", dated("\"March 14th, 2026 5:30 pm\"", "2026-03-04T10:00:00+01:00")),
        ("numbers", dated("1773509400", "46085.375")),
        ("an array", serde_json::to_vec_pretty(&objects).unwrap()),
        ("a wrapped array", json!({"count": 2, "tickets": objects}).to_string().into()),
        ("lines", format!("\u{feff}{}\r\n\r\n{}", objects[0], objects[1]).into()),
    ];
    for (name, bytes) in variants {
        // A row with no id is identified by its content.
        let output = app.import(&acme.owner, bytes, &[]).await;
        assert_eq!(
            output.stdout, "Imported 0 tickets; 2 already there; 0 bad.\n",
            "{name}: {}",
            output.stderr
        );
    }
}

#[tokio::test]
async fn what_is_ambiguous_or_unknown_names_the_flag_that_settles_it() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let unclear = dated("03/04/2026", "05/06/2026");
    for (file, cause) in [
        (&unclear[..], "03/04/2026 on line 2 is ambiguous"),
        (&dated("13/04/2026", "04/13/2026"), "--date-order"),
        (b"Gist,Mood\nHelp,sad\n", "--map description=COLUMN"),
        (b"", "it is empty"),
        (b"title\n", "it holds no tickets"),
    ] {
        let errors = app.import(&acme.owner, file, &[]).await.failed();
        assert!(errors.contains(cause), "{cause} in {errors}");
    }
    app.import(&acme.owner, unclear, &["--date-order", "mdy"]).await.succeeded();
    let dates = column(&app.exported(&acme.owner).await.into(), "created_at");
    assert_eq!(dates, json!(["2026-03-04T00:00:00.000000Z", "2026-05-06T00:00:00.000000Z"]));
}

#[tokio::test]
async fn a_file_cannot_name_an_attachment_outside_its_folder() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    std::fs::create_dir(app.data_path("files")).unwrap();
    std::fs::write(app.data_path("private"), "private").unwrap();
    for path in ["../private".into(), app.data_path("private")] {
        let file = json!({"title": "Help", "attachments": [{"filename": "a", "path": path}]});
        assert!(
            app.import(&acme.owner, file.to_string(), &["--files", "files"])
                .await
                .failed()
                .contains("outside --files")
        );
    }
    assert_eq!(app.object_count(), 0);
}

#[tokio::test]
async fn a_quote_that_is_not_closed_never_puts_other_rows_into_a_ticket() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    for rest in ["3,Private\n", "3,\"Private\"\n"] {
        let file = format!("id,text\n1,A 5\" disk\n2,\"Open\n{rest}");
        assert!(app.import(&acme.owner, file, &[]).await.failed().contains("line 3: a quote is not closed"));
    }
    assert_eq!(column(&acme.owner.list("/api/v1/tickets").await, "description"), json!(["A 5\" disk"]));
}

#[tokio::test]
async fn a_comment_is_public_only_if_it_surely_is_and_a_list_in_a_line_is_no_wrapper() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let comments =
        json!([{"body": "a", "public": "N"}, {"body": "b", "private": "t"}, {"body": "c", "public": "Y"}]);
    let line = |id| json!({"id": id, "title": "Help", "comments": comments, "items": [{"title": "A part"}]});
    app.import(&acme.owner, format!("{}\n{}\n", line(1), line(2)), &[]).await.succeeded();
    assert_eq!(
        column(&app.exported(&acme.owner).await[1]["comments"], "visibility"),
        json!(["internal", "internal", "public"])
    );
    let link = acme.owner.get("/api/v1/tickets/1").await.is(200)["public_id"].take();
    let events = app.anon.list(&format!("/api/v1/tickets/{}/events", link.as_str().unwrap())).await;
    assert!(!events.to_string().contains("imported_comments"), "{events}");
}
