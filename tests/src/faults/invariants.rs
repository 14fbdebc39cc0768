//! Invariants of the table and the bucket, which must hold once all background work is done.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::harness::{TestApp, text};

pub async fn assert_invariants(app: &TestApp) {
    let items = app.items().await;
    let field = |item: &Value, name: &str| text(&item[name]["S"]);
    let of_type = |tag: &'static str| items.iter().filter(move |(_, item)| item["type"]["S"] == tag);
    let has = |pk: &str, sk: &str| items.contains_key(&(pk.to_owned(), sk.to_owned()));

    for (_, company) in of_type("company") {
        let is_owner = |person: &&Value| person["company"] == company["id"] && person["role"]["S"] == "owner";
        let owners: Vec<_> =
            of_type("person").map(|(_, person)| person).filter(is_owner).map(|owner| &owner["id"]).collect();
        assert_eq!(owners, [&company["owner"]]);
    }
    for (_, person) in of_type("person").filter(|(_, person)| person.get("company").is_some()) {
        assert!(of_type("company").any(|(_, company)| company["id"] == person["company"]), "{person}");
    }

    let held = items.values().flat_map(|item| item["claims"]["L"].as_array()).flatten();
    let held: BTreeSet<_> = held.map(|claim| (field(&claim["M"], "pk"), field(&claim["M"], "sk"))).collect();
    // A company's mail name is never reused, so its claim outlives the company.
    let is_claim = |(pk, sk): &&(String, String)| sk == "CLAIM" && !pk.starts_with("MAILBOX#");
    let claims = items.keys().filter(is_claim).chain(of_type("claim").map(|(key, _)| key));
    assert_eq!(claims.cloned().collect::<BTreeSet<_>>(), held);

    app.assert_search_index_is_tidy().await;

    let unfinished =
        of_type("ticket").filter(|(_, ticket)| ["open", "in_progress"].contains(&&*field(ticket, "status")));
    let summary = |item: &Value, number: String| {
        let shared =
            ["company", "status", "assignee", "waiting_on", "snoozed_until"].map(|name| field(item, name));
        (number, shared)
    };
    let expected: BTreeSet<_> = unfinished
        .map(|((pk, _), ticket)| summary(ticket, pk.rsplit('#').next().unwrap().to_owned()))
        .collect();
    assert_eq!(
        of_type("queue_row").map(|(_, row)| summary(row, text(&row["number"]["N"]))).collect::<BTreeSet<_>>(),
        expected
    );

    for ((pk, _), item) in ["comment", "attachment", "search_document"].into_iter().flat_map(of_type) {
        assert!(has(pk, "TICKET"), "it has no ticket: {item}");
    }
    for ((company, _), _) in of_type("tombstone") {
        let left = items.keys().filter(|(pk, _)| pk == company || pk.starts_with(&format!("{company}#")));
        assert_eq!(left.collect::<Vec<_>>(), [&(company.clone(), "COMPANY".to_owned())]);
    }
    assert!(of_type("attachment").all(|(_, file)| file["complete"]["BOOL"] == true));
    assert_eq!(app.object_count(), of_type("attachment").count());
    assert!(of_type("job").all(|(_, job)| job.get("due_at").is_none()), "a job is not through");
}
