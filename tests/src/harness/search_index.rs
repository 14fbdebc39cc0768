//! Reading the search index straight from the table's items.

use std::collections::BTreeSet;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use serde_json::Value;

use super::{TestApp, text};

/// A company's part of the key, a term and a ticket's number.
type Posting = (String, String, u64);

/// The terms of a segment's page with their tickets. Any other item has none.
pub(super) fn page_entries(item: &Value) -> Vec<(String, Vec<u64>)> {
    let Some(data) = item["postings"]["B"].as_str() else { return Vec::new() };
    let bytes = miniz_oxide::inflate::decompress_to_vec(&BASE64_STANDARD.decode(data).unwrap()).unwrap();
    let add_up = |sum: &mut u64, difference| {
        *sum += difference;
        Some(*sum)
    };
    let entries: Vec<(String, Vec<u64>)> = postcard::from_bytes(&bytes).unwrap();
    entries.into_iter().map(|(term, gaps)| (term, gaps.into_iter().scan(0, add_up).collect())).collect()
}

fn company_of(item: &Value) -> String {
    text(&item["pk"]["S"]).split('#').nth(1).unwrap().to_owned()
}

/// The postings for the terms in one attribute of a document or a pending row.
fn postings_in(item: &Value, attribute: &str, mark: &str) -> Vec<Posting> {
    let number = u64::from_str_radix(&text(&item["ticket"]["S"])[24..], 16).unwrap();
    let terms = item[attribute]["S"].as_str().unwrap_or_default().split_whitespace();
    terms.map(|term| (company_of(item), format!("{term}{mark}"), number)).collect()
}

impl TestApp {
    /// Asserts that the segments and pending rows have exactly the documents' terms, and that nothing unused is
    /// left. That holds once all background work is done.
    pub async fn assert_search_index_is_tidy(&self) {
        let items = self.items().await;
        let of_type = |tag: &'static str| items.values().filter(move |item| item["type"]["S"] == tag);

        let mut expected = BTreeSet::new();
        for document in of_type("search_document") {
            for (attribute, mark) in
                [("public", ""), ("notes", ""), ("public_forms", "!"), ("staff_forms", "!")]
            {
                expected.extend(postings_in(document, attribute, mark));
            }
        }
        let mut listed: BTreeSet<_> =
            of_type("search_pending").flat_map(|row| postings_in(row, "terms", "")).collect();
        for page in of_type("search_page") {
            for (term, numbers) in page_entries(page) {
                listed.extend(numbers.into_iter().map(|number| (company_of(page), term.clone(), number)));
            }
        }
        assert_eq!(listed.symmetric_difference(&expected).collect::<Vec<_>>(), Vec::<&Posting>::new());

        let mut in_use = BTreeSet::new();
        for manifest in of_type("search_manifest") {
            let segments = manifest["segments"]["L"].as_array().unwrap().iter();
            in_use.extend(segments.map(|segment| (company_of(manifest), text(&segment["M"]["id"]["N"]))));
        }
        let segment_of =
            |page| (company_of(page), text(&page["sk"]["S"]).split('#').next().unwrap().to_owned());
        assert_eq!(of_type("search_page").map(segment_of).collect::<BTreeSet<_>>(), in_use);
        assert_eq!(of_type("term").chain(of_type("terms")).count(), 0, "the old index is still there");
    }
}
