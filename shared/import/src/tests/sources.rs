use deskless_domain::integrations::import::options::Source;
use serde_json::{Value, json};

use super::{Read, Settings, assert_has, read, try_read};

#[track_caller]
fn read_as(source: Source, file: impl ToString) -> Read {
    let read = read(file);
    assert_eq!(read.preview.source, source);
    read
}

#[test]
fn zendesks_ids_are_joined_to_the_people_in_any_file() {
    let tickets = json!({"tickets": [
        {"id": 7, "external_id": "order-5", "subject": "Lid", "description": "Broken", "status": "hold", "requester_id": 11,
         "assignee_id": 12, "group_id": 5, "comments": [
            {"author_id": 11, "public": true, "body": "Broken"}, {"author_id": 12, "public": false, "body": "Again?"},
            {"author_id": 13, "public": true, "body": "Sorry"}]},
        {"id": 8, "external_id": "order-5", "subject": "Twice", "requester_id": 99},
        {"id": 9, "subject": "SCRUBBED", "status": "deleted"},
    ], "groups": [{"id": 5, "name": "Returns", "description": "Boxes"}]});
    let users = "id,name,email\n11,Ida Berg,ida@example.com\n12,Pat Lee,pat@example.com\n";
    let read = try_read(&[tickets.to_string().as_bytes(), users.as_bytes()], Settings::default()).unwrap();
    let expected = json!([
        {"external_id": "7", "former_ids": ["order-5"], "waiting_on": "third_party", "requester_email": "ida@example.com",
         "assignee": "pat@example.com", "department": "Returns", "comments": [{"author_name": "Pat Lee", "visibility": "internal"}, {"author_name": "User 13"}]},
        {"external_id": "8", "former_ids": [], "requester_name": null},
    ]);
    assert_has(&read.tickets.clone().into(), expected);
    assert_eq!((read.report.skipped, read.count_of("requester is an id")), (1, 1));
}

#[test]
fn zendesks_private_description_is_only_in_a_note() {
    let ticket = json!({"id": 8, "description": "Stolen?", "is_public": false, "via": {"channel": "web"}});
    let mut with_comments = ticket.clone();
    with_comments["comments"] = json!([{"body": "Stolen?", "public": false}]);
    for file in [ticket, with_comments] {
        let expected = json!({"title": "(no subject)", "description": "(no subject)", "comments": [{"body": "Stolen?", "visibility": "internal"}]});
        assert_has(&read_as(Source::Zendesk, file).tickets[0], expected);
    }
}

#[test]
fn zendesks_csv_has_spaces_between_tags_and_may_repeat_a_ticket() {
    let file = "Id,Requester,Subject,Tags,Status,Via,Replies,Solved at\n1,Ida,Lamp,a b,Open,Mail,2,-\n1,Ida,Lamp,a b,Solved,Mail,3,2026-03-05 09:00\n";
    let expected = json!([{"tags": ["a", "b"], "status": "resolved", "resolved_at": "2026-03-05T09:00:00Z", "comments": []}]);
    assert_has(&read_as(Source::Zendesk, file).tickets.into(), expected);
}

#[test]
fn freshdesks_contact_columns_codes_and_html_are_known() {
    let csv = "Ticket ID,Subject,Agent,Full name,Title,Contact ID\n1,Wrong total,No Agent,Ida Berg,Head of Finance,ida@example.com\n";
    let expected = json!({"title": "Wrong total", "requester_email": "ida@example.com", "requester_name": "Ida Berg", "assignee": null});
    assert_has(&read_as(Source::Freshdesk, csv).tickets[0], expected);

    let v2 = json!([{"id": 1, "subject": "Loop", "description": "<div>One<br>Tom &amp; I</div>", "status": 3, "priority": 1,
        "custom_fields": {"cf_risk": "high"}}]);
    let expected = json!({"description": "One\nTom & I", "waiting_on": "customer", "priority": "low", "field_definitions": [{"visibility": "staff"}]});
    assert_has(&read_as(Source::Freshdesk, v2).tickets[0], expected);

    let note = |body, private, source| json!({"note": {"body": body, "private": private, "source": source, "user_id": 4}});
    let v1 = json!([
        {"helpdesk_ticket": {"id": 5007, "display_id": 1, "subject": "Hi", "status": 9, "requester_id": 4, "requester_name": "Ida",
            "tags": [{"name": "vip"}], "notes": [note("browser: x", true, 4), note("More", false, 0)]}},
        {"helpdesk_ticket": {"id": 5008, "display_id": 2, "subject": "Pills", "spam": true}},
    ]);
    let expected = json!([{"external_id": "1", "tags": ["vip", "status 9"], "comments": [{"body": "More", "visibility": "public", "author_name": "Ida"}]}]);
    assert_has(&read_as(Source::Freshdesk, v1).tickets.into(), expected);
}

#[test]
fn jiras_csv_has_repeated_columns_and_comments_of_unknown_visibility() {
    let file = "Summary,Issue key,Issue id,Status,Status Category,Assignee,Assignee Id,Labels,Labels,Comment,Comment\n\
        VPN,HELP-7,10007,Shipped,Done,Sam Lee,5f0a1b,net,remote,21/Dec/26 3:30 PM;5f0a1b;Checked; twice.,21/Dec/26 4:00 PM;jdoe;Mended.\n";
    let expected = json!({"external_id": "HELP-7", "status": "resolved", "tags": ["net", "remote", "Shipped"], "comments": [
        {"body": "Checked; twice.", "author_name": "Sam Lee", "visibility": "internal", "created_at": "2026-12-21T15:30:00Z"},
        {"body": "Mended.", "author_name": "jdoe", "visibility": "internal"},
    ]});
    assert_has(&read_as(Source::Jira, file).tickets[0], expected);
}

#[test]
fn jiras_csv_is_read_in_each_language() {
    for (header, status, month) in [
        ("Zusammenfassung,Vorgangsschlüssel,Status,Erstellt,Beschreibung", "Erledigt", "Aug"),
        ("Résumé,Clé de ticket,État,Création,Description", "Résolu", "août"),
        ("Resumen,Clave de incidencia,Estado,Creada,Descripción", "Resuelta", "ago"),
        ("Resumo,Chave da item,Status,Criado,Descrição", "Concluído", "ago"),
    ] {
        let read =
            read_as(Source::Jira, format!("{header}\nLamp,HELP-1,{status},18/{month}/26 9:10 AM,Dark\n"));
        let expected = json!({"external_id": "HELP-1", "title": "Lamp", "description": "Dark", "status": "resolved", "created_at": "2026-08-18T09:10:00Z"});
        assert_has(&read.tickets[0], expected);
    }
}

#[test]
fn jiras_json_has_rich_text_and_internal_comments() {
    let paragraph = |text| json!({"type": "paragraph", "content": [{"type": "text", "text": text}]});
    let doc = |blocks: Value| json!({"type": "doc", "version": 1, "content": blocks});
    let list =
        json!({"type": "bulletList", "content": [{"type": "listItem", "content": [paragraph("Door")]}]});
    let file = json!({"issues": [{"id": "10", "key": "HELP-1", "fields": {
        "summary": "Badge", "description": doc(json!([paragraph("Fails at:"), list])), "status": {"name": "Waiting for customer"},
        "reporter": {"displayName": "Ida", "emailAddress": "ida@example.com"},
        "comment": {"comments": [{"body": doc(json!([paragraph("Withdrawn")])), "jsdPublic": false}, {"body": "Try now", "jsdPublic": true}]},
    }}]});
    let expected = json!({"external_id": "HELP-1", "description": "Fails at:\n\n- Door", "waiting_on": "customer", "former_ids": [],
        "comments": [{"body": "Withdrawn", "visibility": "internal"}, {"visibility": "public"}]});
    assert_has(&read_as(Source::Jira, file).tickets[0], expected);

    let request = json!({"values": [{"issueKey": "HELP-2", "requestFieldValues": [{"fieldId": "summary", "value": "Mouse"}]}]});
    assert_has(
        &read_as(Source::Jira, request).tickets[0],
        json!({"external_id": "HELP-2", "title": "Mouse"}),
    );
}

#[test]
fn help_scouts_oldest_thread_is_the_description_unless_it_is_a_note() {
    let thread = |kind, body, hour| {
        let author = json!({"id": hour, "type": if kind == "customer" { kind } else { "user" }, "first": "Sam", "last": "Lee"});
        json!({"type": kind, "state": "published", "body": body, "createdBy": author, "createdAt": format!("2026-03-04T0{hour}:00:00Z")})
    };
    let conversation = |id, threads: Value| {
        let customer = json!({"first": "Ida", "last": "Berg", "email": "ida@example.com"});
        json!({"id": id, "subject": "Card", "status": "active", "state": "published", "type": "email", "preview": "Fraud?",
            "tags": [{"id": 1, "tag": "vip"}], "primaryCustomer": customer, "_embedded": {"threads": threads}})
    };
    let newest_first = json!([
        thread("lineitem", "", 4),
        thread("note", "Fraud?", 3),
        thread("message", "<p>Sorry</p>", 2),
        thread("customer", "Empty", 1)
    ]);
    let conversations = [
        conversation(1, newest_first),
        conversation(2, json!([thread("note", "Fraud?", 1)])),
        conversation(3, json!([])),
    ];
    let only_a_note =
        |body| json!({"description": null, "comments": [{"body": body, "visibility": "internal"}]});
    let expected = json!([
        {"description": "Empty", "outbound": false, "status": "open", "requester_name": "Ida Berg", "tags": ["vip"], "issue_type": null,
         "comments": [{"body": "Sorry", "visibility": "public", "author_name": "Sam Lee"}, {"visibility": "internal"}]},
        only_a_note("Fraud?"),
        only_a_note("Preview: Fraud?"),
    ]);
    assert_has(
        &read_as(Source::HelpScout, json!({"_embedded": {"conversations": conversations}})).tickets.into(),
        expected,
    );
}

#[test]
fn servicenows_codes_depend_on_the_table_and_work_notes_are_internal() {
    let journal = "2026-03-04 11:00:00 - Sam (IT) Lee (Work notes)\nRelay\n\n2026-03-04 10:00:00 - Ida Berg (Additional comments)\nStill down\n";
    let file = format!(
        "number,short_description,caller_id,priority,state,close_notes,comments_and_work_notes\n\
        INC01,Mail,Ida Berg,1,3,,\"{journal}\"\nSCTASK01,Mouse,Tom Roy,4 - Low,3,Sent,\n"
    );
    let expected = json!([
        {"priority": "urgent", "status": "in_progress", "requester_name": "Ida Berg", "comments": [
            {"body": "Still down", "visibility": "public"}, {"body": "Relay", "visibility": "internal", "author_name": "Sam (IT) Lee"}]},
        {"priority": "low", "status": "closed", "resolution_text": "Sent"},
    ]);
    assert_has(&read_as(Source::ServiceNow, file).tickets.into(), expected);

    let both = |shown, value| json!({"display_value": shown, "value": value});
    let api = json!({"result": [
        {"number": both("INC1", "INC1"), "short_description": both("Mail", "Mail"), "state": both("Closed", "7"),
         "opened_at": both("04-03-2026 01:00:00", "2026-03-04 09:00:00"), "caller_id": both("Ida Berg", "ab12")},
        {"number": "INC2", "short_description": "Mouse", "caller_id": "0123456789abcdef0123456789abcdef"},
    ]});
    let expected = json!([{"status": "closed", "created_at": "2026-03-04T09:00:00Z", "requester_name": "Ida Berg"}, {"requester_name": null}]);
    assert_has(&read_as(Source::ServiceNow, api).tickets.into(), expected);
}

#[test]
fn no_part_of_a_work_note_becomes_public() {
    let (note, public) = ("- Sam Lee (Work notes)", "- Sam Lee (Additional comments)");
    for rest in [
        format!("2026-03-04 12:00:00 {note}\nAs before:\n2026-03-04 11:30:00 {public}\nSecret"),
        format!("2026-03-04 12:00:00 {note}\nAs before:\n\n2026-03-01 11:00:00 {public}\nSecret"),
        format!("2026-03-04 13:00:00 {public}\nHello\n2026-03-04 12:00:00 {note} Secret"),
    ] {
        let journal = format!("{rest}\n\n2026-03-04 11:00:00 {public}\n[code]<p>Fixed</p>[/code]\n");
        let file = json!({"number": "INC1", "short_description": "Mail", "comments_and_work_notes": journal});
        let comments = read(file).tickets[0]["comments"].take();
        let visibility =
            |body| comments.as_array().unwrap().iter().find(|c| c["body"] == body).map(|c| &c["visibility"]);
        assert_eq!(
            [visibility("Secret"), visibility("Fixed")],
            [Some(&json!("internal")), Some(&json!("public"))],
            "{rest}"
        );
    }
}

#[test]
fn servicenow_is_recognised_when_every_field_has_two_values() {
    let both = |value| json!({"display_value": value, "value": value});
    let api = json!({"result": [{"number": both("INC1"), "short_description": both("Mail")}]});
    assert_eq!(read_as(Source::ServiceNow, api).column("title"), json!(["Mail"]));
}

#[test]
fn all_that_a_private_ticket_says_becomes_notes() {
    let comments = json!([{"body": "Reply", "public": true}]);
    let fields = json!({"summary": "Audit", "description": "Secret", "security": {"name": "Staff"}, "comment": {"total": 9, "comments": comments}});
    let jira = read(json!({"key": "H-1", "fields": fields}));
    assert_eq!(jira.count_of("more comments in Jira"), 1);
    let other = read(
        json!({"id": 1, "title": "Audit", "description": "Secret", "confidential": true, "comments": comments}),
    );
    for read in [jira, other] {
        let notes = ["Secret", "Reply"].map(|body| json!({"body": body, "visibility": "internal"}));
        assert_has(&read.tickets[0], json!({"description": "Audit", "comments": notes}));
        assert_eq!(read.count_of("private in its system"), 1);
    }
}

#[test]
fn a_help_scout_user_is_not_the_customer_who_has_the_same_id() {
    let note = json!({"type": "note", "body": "Hm", "createdBy": {"id": 1, "type": "user", "email": "sam@example.com"}});
    let file = json!({"id": 9, "subject": "A", "primaryCustomer": {"id": 1, "email": "ida@example.com"}, "threads": [note]});
    assert_eq!(read(file).tickets[0]["comments"][0]["author_email"], "sam@example.com");
}

#[test]
fn ostickets_columns_are_known() {
    let file = "Ticket Number,Subject,From,From Email,Priority,Department,Help Topic,Current Status,Closed Date,Agent Assigned\n\
        082913,Till,Ida Berg,ida@example.com,Emergency,Support,Problem,Closed,2026-03-05 10:00:00,Pat Lee\n";
    let expected = json!({"external_id": "082913", "status": "closed", "priority": "urgent", "assignee": "Pat Lee", "department": "Support",
        "closed_at": "2026-03-05T10:00:00Z"});
    assert_has(&read_as(Source::OsTicket, file).tickets[0], expected);
}

#[test]
fn githubs_comments_are_public_and_its_pull_requests_are_skipped() {
    let issue = |id, comments: Value| json!({"id": id, "number": id, "title": "Crash", "state": "open", "user": {"login": "ida"}, "labels": [{"id": 3, "name": "bug"}], "comments": comments});
    let mut pull_request = issue(3, json!(0));
    pull_request["pull_request"] = json!({"url": "x"});
    let file = json!([
        issue(1, json!(3)),
        issue(2, json!([{"author": {"login": "sam"}, "body": "`fixed`"}])),
        pull_request
    ]);
    let expected = json!([
        {"tags": ["bug"], "requester_name": "ida", "comments": []},
        {"comments": [{"visibility": "public", "format": "markdown", "author_name": "sam"}]},
    ]);
    assert_has(&read_as(Source::GitHub, file).tickets.into(), expected);

    let lookalike = json!([{"number": 1, "title": "Crash", "state": "open", "labels": [], "comments": [{"body": "Secret"}]}]);
    assert_has(
        &read_as(Source::Other, lookalike).tickets[0],
        json!({"comments": [{"visibility": "internal"}]}),
    );
}

#[test]
fn a_zendesk_description_that_may_be_private_gets_a_warning() {
    let ticket = |id, submitter| json!({"id": id, "subject": "A", "description": "a", "requester_id": 1, "submitter_id": submitter});
    assert_eq!(read(json!([ticket(1, 1), ticket(2, 9)])).count_of("An agent wrote the description"), 1);
}
