use deskless_domain::input::Input;
use deskless_domain::integrations::import::options::{MappedStatus, ReadOptions, Source, Target};
use deskless_domain::integrations::import::preview::OptionName;
use deskless_domain::tickets::Priority;
use serde_json::{Value, json};

use super::{Settings, assert_has, read, refusal, try_read};

#[test]
fn an_unknown_value_takes_a_default_becomes_a_tag_and_is_listed_once() {
    let file = "id,subject,status,priority,closed\n1,A,Asleep,Soon,\n2,B,asleep,,2026-03-04\n3,C,Waiting on Supplier,,\n";
    let read = read(file);
    assert_has(
        &read.tickets.clone().into(),
        json!([
            {"status": "open", "priority": "medium", "tags": ["Asleep", "Soon"]},
            {"status": "closed", "tags": ["asleep"]},
            {"status": "in_progress", "waiting_on": "third_party", "tags": []},
        ]),
    );
    assert_has(
        &json!(read.preview.unknown_values),
        json!([{"value": "Asleep", "count": 2, "default": "open"}, {"value": "Soon"}]),
    );

    let mut options = ReadOptions::default();
    options.statuses.0.insert("ASLEEP".to_owned(), MappedStatus::Resolved);
    let mapped = try_read(&[file.as_bytes()], Settings { options, ..Settings::default() }).unwrap();
    assert_has(&mapped.tickets[1], json!({"status": "resolved", "tags": []}));
}

#[test]
fn a_number_from_an_unknown_system_is_a_question() {
    let file = "id,subject,priority\n1,Lamp,1\n";
    assert_eq!(refusal(file).option, Some(OptionName::Source));
    assert_eq!(refusal(json!([{"title": "Lamp", "status": 2}]).to_string()).option, Some(OptionName::Source));
    let priority_with = |options| {
        try_read(&[file.as_bytes()], Settings { options, ..Settings::default() }).unwrap().column("priority")
    };
    let from = |source| ReadOptions { source: Some(source), ..ReadOptions::default() };
    assert_eq!(priority_with(from(Source::ServiceNow)), json!(["urgent"]));
    assert_eq!(priority_with(from(Source::Freshdesk)), json!(["low"]));
    let mut mapped = ReadOptions::default();
    mapped.priorities.0.insert("1".to_owned(), Priority::High);
    assert_eq!(priority_with(mapped), json!(["high"]));
}

#[test]
fn an_odd_value_gives_a_warning_and_loses_no_text() {
    let (title, description) = ("word ".repeat(70), "A line é\n".repeat(16_000));
    let tags: Vec<_> = (0..60).map(|n| format!("{}{n}", "t".repeat(n * 2))).collect();
    let read = read(json!([{
        "id": 1, "subject": title, "description": description, "email": "nobody", "created": "someday", "tags": tags,
        "category": "c".repeat(200), "comments": [{"body": "", "public": true, "attachments": [{"name": "box.jpg"}]}, {"body": " "}],
    }]));
    let ticket = &read.tickets[0];
    let [first, second, photo] = &ticket["comments"].as_array().unwrap()[..] else {
        panic!("{}", ticket["comment_count"])
    };
    let whole =
        [&ticket["description"], &first["body"], &second["body"]].map(|text| text.as_str().unwrap()).concat();
    assert_eq!(whole, format!("{title}\n\n{description}").trim());
    assert!(photo["body"].as_str().unwrap().contains("box.jpg"));
    assert_has(ticket, json!({"requester_name": "nobody", "requester_email": null, "created_at": null}));
    for words in [
        "title is too long",
        "too long for one message",
        "address is not valid",
        "date cannot be read",
        "50 tags",
        "no text and no files",
    ] {
        assert_eq!(read.count_of(words), 1, "{words}");
    }
}

#[test]
fn a_comment_is_public_only_where_the_file_says_so() {
    for (signs, visibility) in [
        (json!({"public": true}), "public"),
        (json!({"private": "no"}), "public"),
        (json!({"type": "reply"}), "public"),
        (json!({"visibility": "Public"}), "public"),
        (json!({}), "internal"),
        (json!({"type": "message"}), "internal"),
        (json!({"public": "perhaps"}), "internal"),
        (json!({"public": "", "type": "reply"}), "internal"),
        (json!({"public": true, "type": "note"}), "internal"),
        (json!({"jsdPublic": false}), "internal"),
        (json!({"jsdPublic": true, "visibility": {"type": "role", "value": "Staff"}}), "internal"),
        (
            json!({"jsdPublic": true, "properties": [{"key": "sd.public.comment", "value": {"internal": "true"}}]}),
            "internal",
        ),
        (json!({"type": "reply", "state": "draft"}), "internal"),
    ] {
        let mut comment = signs.clone();
        comment["body"] = "Text".into();
        assert_eq!(
            read(json!({"id": 1, "title": "Help", "comments": [comment]})).tickets[0]["comments"][0]["visibility"],
            visibility,
            "{signs}"
        );
    }
    assert_eq!(
        read("title,comments\nHelp,Call her\n").count_of("does not say whether a comment is public"),
        1
    );
    assert_has(&read("title,comments\nHelp,3\n").tickets[0], json!({"comments": []}));
}

#[test]
fn only_text_that_is_wholly_html_is_converted_in_an_unknown_file() {
    let texts = ["<p>Tom &amp; I</p><p>See it</p>", "Why does <div>a</div> fail?"];
    let rows: Value = texts.iter().map(|text| json!({"title": "Help", "text": text})).collect();
    assert_eq!(read(rows).column("description"), json!(["Tom & I\n\nSee it", texts[1]]));
}

#[test]
fn the_preview_shows_what_each_column_becomes() {
    let mut options = ReadOptions::default();
    options.columns.0.extend([("Gist".to_owned(), Target::parse("title").ok()), ("Type".to_owned(), None)]);
    let file = b"Title,Gist,Type,Empty,Email\nDr,Lamp is out,Human,,ida@example.com\n";
    let read = try_read(&[file], Settings { options, ..Settings::default() }).unwrap();
    let expected = json!([
        {"name": "Gist", "field": "title", "sample": "Lamp is out"},
        {"name": "Email", "field": "requester_email", "sample": "ida@example.com"},
        {"name": "Title", "field": null, "sample": "Dr"},
        {"name": "Type", "field": null, "sample": "Human"},
    ]);
    assert_eq!(json!(read.preview.columns), expected);
}

#[test]
fn a_ticket_that_is_internal_or_a_draft_has_its_description_as_a_note() {
    let read = read("title,description,Visibility,Draft\nA,a,Internal,\nB,b,,true\nC,c,Public,false\n");
    assert_eq!(read.column("description"), json!(["A", "B", "c"]));
    assert_eq!(read.count_of("private in its system"), 2);
}

#[test]
fn a_row_of_sums_is_skipped_and_a_ticket_called_total_is_not() {
    let read = read("id,title,status\n1,A,open\n,Total,\nTotal,,2\n");
    assert_eq!((read.column("title"), read.count_of("sums")), (json!(["A", "Total"]), 1));
}

#[test]
fn a_ticket_whose_fields_leave_no_room_for_its_comments_is_refused() {
    for (label_bytes, cause) in [(1_000_000, "larger than a request"), (890_000, "so many comments")] {
        let (label, comments) = ("x".repeat(label_bytes), vec!["a"; 2000]);
        let large = json!({"title": "A", "field_definitions": [{"label": label}], "comments": comments});
        let read = read(json!([large, {"title": "B"}]));
        assert_eq!((read.column("title"), read.count_of(cause)), (json!(["B"]), 1), "{cause}");
    }
}

#[test]
fn a_new_fields_label_is_valid_whatever_its_column_is_called() {
    let file = "title,\"custom_fields.Risk\0\nlevel\",custom_fields.\u{1}\nA,high,low\n";
    let settings = Settings { creates_staff_fields: true, ..Settings::default() };
    let ticket = try_read(&[file.as_bytes()], settings).unwrap().tickets.remove(0);
    let definitions = ticket["field_definitions"].as_array().unwrap();
    assert!(definitions.iter().any(|field| field["label"] == "Risk level"), "{ticket}");
}
