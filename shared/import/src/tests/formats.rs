use std::io::{Cursor, Write};

use deskless_domain::integrations::import::preview::OptionName;
use proptest::prelude::*;
use serde_json::{Value, json};
use zip::write::SimpleFileOptions;

use super::{Settings, assert_has, read, refusal, try_read};

#[test]
fn tickets_are_found_in_any_wrapper() {
    let [one, two] =
        [1, 2].map(|id| json!({"id": id, "subject": format!("Help {id}"), "items": [{"title": "A part"}]}));
    let both = json!([one, two]);
    for file in [
        json!({"count": 2, "message": "ok", "data": both}).to_string(),
        format!("{:#}", json!({"_embedded": {"conversations": both}, "_links": {"self": {"href": "x"}}})),
        json!({"title": "Report", "tickets": [{"ticket": one}, {"ticket": two}]}).to_string(),
        json!({"data": {"repository": {"issues": {"edges": [{"node": one}, {"node": two}]}}}}).to_string(),
        format!("{:#}", json!({"id": "export-1", "tickets": both})),
        json!({"cases": both, "facets": [{"title": "Open"}]}).to_string(),
        json!([{"helpdesk_ticket": one}, {"helpdesk_ticket": two}]).to_string(),
        format!("{}\n{}\n", json!({"item": one}), json!({"tickets": [two]})),
        format!("[{one}][{two}]"),
        format!("{one:#}\n{two:#}"),
        format!("[\n{one},\n{two}\n]"),
        format!("{{\"tickets\":[\n{one},\n{two}\n]}}"),
    ] {
        let read = read(&file);
        assert_eq!((read.column("title"), read.report.failed), (json!(["Help 1", "Help 2"]), 0), "{file}");
    }
}

#[test]
fn a_wrapper_larger_than_the_lookahead_is_streamed() {
    let tickets: Vec<_> = (0..3000)
        .map(|id| json!({"id": id, "subject": "x".repeat(200), "description": "y".repeat(800)}))
        .collect();
    assert_eq!(read(json!({"tickets": tickets, "users": []})).report.created, 3000);
}

#[test]
fn a_broken_or_missing_part_of_json_is_named_and_costs_no_other_row() {
    for (file, place) in [
        ("[\n{\"title\": \"A\"},\n{\"title\": oops},\n{\"title\": \"B\"}]", "line 3"),
        ("{\"title\": \"cut\n{\"title\": \"A\"}\n{\"title\": \"B\"}\n", "line 1"),
        ("{\"tickets\": [{\"title\": \"A\"}, {\"title\": \"B\"},", "line 1"),
    ] {
        let read = read(file);
        assert_eq!((read.column("title"), read.report.failed), (json!(["A", "B"]), 1), "{file}");
        assert_eq!(read.report.problems[0].examples[0].place, place);
    }
}

#[test]
fn an_object_whose_last_value_is_missing_ends_at_its_bracket() {
    for broken in [r#"{"a":}"b":"#, r#"{"a":]"b":"#] {
        let read = read(broken.repeat(5000) + r#"{"title": "A"}"#);
        assert_eq!((read.column("title"), read.report.failed), (json!(["A"]), 10_000), "{broken}");
    }
}

#[test]
fn what_holds_no_tickets_is_refused_with_its_cause() {
    let comments = json!([{"id": 5, "ticket_id": 1, "private": true, "body": "Staff only"}]).to_string();
    let github_comments = json!([{"id": 5, "issue_url": "x", "body": "Same here"}]).to_string();
    for (file, cause) in [
        (&*comments, "comments and no tickets"),
        (&github_comments, "comments and no tickets"),
        ("<?xml version=\"1.0\"?><tickets/>", "XML"),
        ("{\"tickets\": []}", "holds no tickets"),
        ("```json\n[{\"title\": \"A\"}]\n```\n", "first line is no JSON"),
        ("{\"error\": \"RecordNotFound\", \"description\": \"Not found\"}", "no column is known"),
        (" \n", "empty"),
    ] {
        assert!(refusal(file).message.contains(cause), "{file}");
    }
    assert_eq!(refusal("id,name,email\n1,Ida,ida@example.com\n").option, Some(OptionName::Columns));
}

#[test]
fn a_row_whose_names_are_too_long_is_refused_and_costs_no_other_row() {
    let object = |name_bytes: usize, count: usize| {
        let members: Value = (0..count).map(|n| (n.to_string(), 0)).collect();
        Value::from_iter([("n".repeat(name_bytes), members)])
    };
    let long = object(1000, 1);
    for (comments, cause) in [
        (json!([long]), "longer than 1000 bytes"),
        (json!(format!(" [{long}]")), "longer than 1000 bytes"),
        (long, "longer than 1000 bytes"),
        (object(900, 20_000), "add up to more than"),
    ] {
        let read = read(json!([{"title": "A", "comments": comments}, {"title": "B"}]));
        assert_eq!((read.column("title"), read.report.failed), (json!(["B"]), 1));
        assert!(read.report.problems[0].examples[0].detail.contains(cause), "{cause}");
    }
}

#[test]
fn a_header_may_have_a_name_of_1000_bytes() {
    for (name_bytes, created, failed) in [(1000, 1, 0), (1001, 0, 1), (100_000, 0, 1)] {
        let report = read(format!("title,{}\nA,a\n", "n".repeat(name_bytes))).report;
        assert_eq!((report.created, report.failed), (created, failed), "{name_bytes}");
    }
}

fn workbook(sheets: &[&str], padding: usize) -> Vec<u8> {
    let named: Vec<_> = ["S1", "S2", "S3"].into_iter().zip(sheets.iter().copied()).collect();
    workbook_with_names(&named, padding)
}

fn workbook_with_names(sheets: &[(&str, &str)], padding: usize) -> Vec<u8> {
    const NAMESPACES: &str = r#"xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships""#;
    const TYPES: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, content: String| {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    };
    let each = |entry: &dyn Fn(usize) -> String| (1..=sheets.len()).map(entry).collect::<String>();
    let list = each(&|n| format!(r#"<sheet name="{}" sheetId="{n}" r:id="r{n}"/>"#, sheets[n - 1].0));
    let links = each(&|n| {
        format!(r#"<Relationship Id="r{n}" Type="{TYPES}/worksheet" Target="worksheets/{n}.xml"/>"#)
    });
    add(
        "_rels/.rels",
        format!(
            r#"<Relationships><Relationship Id="r" Type="{TYPES}/officeDocument" Target="xl/workbook.xml"/></Relationships>"#
        ),
    );
    add("xl/workbook.xml", format!("<workbook {NAMESPACES}><sheets>{list}</sheets></workbook>"));
    add("xl/_rels/workbook.xml.rels", format!("<Relationships>{links}</Relationships>"));
    add(
        "xl/styles.xml",
        r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>"#.to_owned(),
    );
    add("xl/sharedStrings.xml", format!("<sst><si><t>{}</t></si></sst>", "x".repeat(100_000)));
    add("padding", " ".repeat(padding));
    for (n, (_, rows)) in (1..).zip(sheets) {
        add(
            &format!("xl/worksheets/{n}.xml"),
            format!("<worksheet {NAMESPACES}><sheetData>{rows}</sheetData></worksheet>"),
        );
    }
    archive.finish().unwrap().into_inner()
}

fn text_cell(position: &str, text: &str) -> String {
    format!(r#"<c r="{position}" t="inlineStr"><is><t>{text}</t></is></c>"#)
}

#[test]
fn a_workbook_is_read_like_the_same_table_as_csv() {
    let about = format!("<row>{}</row>", text_cell("A1", "Exported in March"));
    let header: String =
        [("B3", "ID"), ("C3", "Subject"), ("D3", "Created")].map(|(at, name)| text_cell(at, name)).concat();
    let cells = format!(
        r#"<c r="B5"><v>12</v></c>{}<c r="D5" s="1"><v>46085.375</v></c>"#,
        text_cell("C5", "Kettle leaks")
    );
    let table = format!(
        r#"{about}<row r="3">{header}</row><row r="5">{cells}{}</row>"#,
        text_cell("XFD5", "A remark")
    );
    let read_workbook = try_read(&[&workbook(&[&about, &table], 0)], Settings::default()).unwrap();
    assert_has(&read_workbook.tickets[0], json!({"external_id": "12", "created_at": "2026-03-04T09:00:00Z"}));
    assert_eq!(
        read_workbook.tickets,
        read("ID,Subject,Created\n12,Kettle leaks,2026-03-04 09:00:00\n").tickets
    );
}

fn sheet(rows: &[&[&str]]) -> String {
    let row = |(n, cells): (u8, &&[&str])| {
        let cells = ('A'..).zip(*cells).map(|(column, text)| text_cell(&format!("{column}{n}"), text));
        format!("<row>{}</row>", cells.collect::<String>())
    };
    (1..).zip(rows).map(row).collect()
}

#[test]
fn sheets_of_notes_or_of_the_same_tickets_add_no_tickets() {
    let file = workbook_with_names(
        &[
            (
                "Internal notes",
                &sheet(&[&["Subject", "Description", "Email", "Status", "Date"], &["A", "Rude"]]),
            ),
            ("2025", &sheet(&[&["Subject", "Description", "Email", "Status"], &["A", "a"], &["B", "b"]])),
            ("2026", &sheet(&[&["Title", "Description", "Email"], &["C", "c"]])),
            ("Open", &sheet(&[&["Subject", "Description", "Email", "Status"], &["B", "b"]])),
            ("Remarks", &sheet(&[&["Subject", "Text", "Email"], &["A", "Rude"]])),
        ],
        0,
    );
    let read = try_read(&[&file], Settings::default()).unwrap();
    assert_eq!(read.column("description"), json!(["a", "b", "c"]));
    let note = &read.preview.notes[0];
    assert!(
        note.contains("from: 2025, 2026, Open.") && note.ends_with("out: Internal notes, Remarks."),
        "{note}"
    );
}

#[test]
fn every_sheet_of_tickets_is_read_and_the_others_are_named() {
    let open = sheet(&[&["Subject"], &["A"], &["B"]]);
    let closed = sheet(&[&["Subject", "Closed at"], &["C", "2026-03-04"]]);
    let file = workbook(&[&open, &closed, &sheet(&[&["Month", "Total"], &["March", "3"]])], 0);
    let read = try_read(&[&file], Settings::default()).unwrap();
    assert_eq!(read.column("title"), json!(["A", "B", "C"]));
    assert!(read.preview.notes[0].ends_with("left out: S3."), "{:?}", read.preview.notes);
}

#[test]
fn only_the_columns_that_a_sheets_header_names_are_read() {
    let row = |n: u32, first: &str, last: &str| {
        format!("<row>{}{}</row>", text_cell(&format!("A{n}"), first), text_cell(&format!("XFD{n}"), last))
    };
    let remarks: String =
        (3..3000).map(|n| format!("<row>{}</row>", text_cell(&format!("XFC{n}"), "Hm"))).collect();
    let table = [row(1, "Subject", "Description"), row(2, "Lamp", "Dark"), remarks].concat();
    let read = try_read(&[&workbook(&[&table], 0)], Settings::default()).unwrap();
    assert_eq!((read.column("description"), read.report.rows), (json!(["Dark"]), 1));
}

/// A row with a cell that refers to the workbook's shared text of 100 KB.
fn row_with_shared_text(n: u32) -> String {
    format!(r#"<row><c r="B{n}" t="s"><v>0</v></c></row>"#)
}

#[test]
fn a_long_text_on_a_sheet_that_is_left_out_costs_no_ticket() {
    let file = workbook(&[&row_with_shared_text(1), &sheet(&[&["Subject"], &["A"]])], 0);
    assert_eq!(try_read(&[&file], Settings::default()).unwrap().column("title"), json!(["A"]));
}

#[test]
fn a_small_workbook_that_would_take_much_memory_is_refused_with_its_cause() {
    let shared_texts: String = (2..2200).map(row_with_shared_text).collect();
    let repeating = sheet(&[&["Subject"]]) + &shared_texts;
    let long_name = format!(r#"<c t="inlineStr"><is><t>{}</t></is></c>"#, "n".repeat(1000));
    let wide = format!("<row>{}</row>", long_name.repeat(300));
    for (file, cause) in [
        (workbook(&[&repeating], 0), "more than 200 MiB of text"),
        (workbook(&[&wide], 0), "header is larger than 256 KiB"),
        (workbook_with_names(&[("S", ""); 1001], 0), "more than 1000 sheets"),
    ] {
        assert!(refusal(file).message.contains(cause), "{cause}");
    }
}

#[test]
fn half_an_emoji_costs_no_ticket() {
    let read = read(r#"{"title": "\ud83d\ude00 \\ud83d \ude00 \ud83d"}"#);
    assert_eq!(read.column("title"), json!(["😀 \\ud83d \u{fffd} \u{fffd}"]));
}

#[test]
fn an_unclosed_quote_names_the_lines_that_it_costs() {
    let read = read("id,title\n1,A\n2,\"B\n3,C\n4,\"D\"\n5,E\n");
    assert_eq!(read.column("title"), json!(["A", "E"]));
    assert!(read.report.problems[0].examples[0].detail.contains("lines 3 to 5"));
}

#[test]
fn a_workbook_that_is_small_only_while_compressed_is_refused_even_if_it_understates_its_size() {
    const SIZE: u32 = 201 * 1024 * 1024;
    let mut file = workbook(&[""], SIZE as usize);
    assert!(file.len() < 1_000_000 && refusal(&file).message.contains("200 MiB when unpacked"));
    while let Some(at) = file.windows(4).position(|bytes| bytes == SIZE.to_le_bytes()) {
        file[at..at + 4].copy_from_slice(&100_u32.to_le_bytes());
    }
    assert!(refusal(&file).message.starts_with("the workbook is"));
}

proptest! {
    #[test]
    fn no_file_causes_a_panic_or_a_ticket_that_the_api_refuses(
        start in prop::sample::select(vec!["", "[", "{\"tickets\":[", "id,subject,tags,created,email,comments\n", "From a Wed Mar  4 09:00:00 2026\n"]),
        pieces in prop::collection::vec(prop::sample::select(vec![
            "{", "}", "[", "]", ",", ":", "\"", "\\", "\n", " ", "é", "\0", "1", "null", "a@b.example", "\"id\":", "\"title\":", "\"tags\":",
            "\"comments\":", "\"email\":", "\"status\":", "{\"title\":\"a\",", "\"\\u0000\"", "{}", "[]", "From: ", "Subject: ",
        ]), 0..30),
    ) {
        drop(try_read(&[format!("{start}{}", pieces.concat()).as_bytes()], Settings::default()));
    }
}
