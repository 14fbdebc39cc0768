//! Both searches give what reading every ticket gives.
//!
//! Set `DESKLESS_QUESTIONS` to a CSV file to use the texts in its first column. Otherwise the texts are invented.

use std::cmp::Reverse;

use frostem::{Algorithm, Stemmer};
use futures::{StreamExt, stream};
use serde_json::json;

use super::parameter;
use crate::harness::{Client, TestApp, TestTicket, column};

/// A word and its stem.
type Word = [String; 2];

/// A ticket as the scan knows it.
struct Scanned {
    ticket: TestTicket,
    texts: Vec<Vec<Word>>,
    is_closed: bool,
}

/// A query as it is sent, and as the scan reads it.
struct Query {
    text: String,
    words: Vec<Word>,
    is_phrase: bool,
}

fn words_of(text: &str) -> Vec<Word> {
    let stemmer = Stemmer::new(Algorithm::English);
    let words =
        text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).map(str::to_lowercase);
    let is_stemmed = |word: &str| word.chars().all(char::is_alphabetic);
    words
        .map(|word| [word.clone(), if is_stemmed(&word) { stemmer.stem(&word).into_owned() } else { word }])
        .collect()
}

/// As in real text, a few words are common and most are rare.
fn invented_questions(random: &mut fastrand::Rng) -> Vec<String> {
    const SYLLABLES: [&str; 7] = ["bar", "ket", "lom", "dun", "pil", "vor", "sant"];
    let mut word = || {
        let rank = 340_f64.powf(random.f64()) as usize;
        let ending = ["", "", "s", "ed", "ing"][random.usize(..5)];
        [SYLLABLES[rank % 7], SYLLABLES[rank / 7 % 7], SYLLABLES[rank / 49], ending].concat()
    };
    (0..220).map(|n| [word(), word(), word(), (n % 40).to_string(), word()].join(", ")).collect()
}

fn real_questions() -> Option<Vec<String>> {
    let mut file = csv::Reader::from_path(std::env::var_os("DESKLESS_QUESTIONS")?).unwrap();
    Some(file.records().map(|row| row.unwrap()[0].to_owned()).collect())
}

impl Scanned {
    fn number(&self) -> u64 {
        self.ticket.id.as_u64().unwrap()
    }

    fn has_exactly(&self, query: &Query) -> bool {
        query.words.iter().all(|[wanted, _]| self.texts.iter().flatten().any(|[word, _]| word == wanted))
    }

    fn has_forgivingly(&self, query: &Query) -> bool {
        if query.is_phrase {
            let mut runs = self.texts.iter().flat_map(|text| text.windows(query.words.len()));
            return runs.any(|run| run == query.words);
        }
        query.words.iter().enumerate().all(|(index, wanted)| {
            let typed = &wanted[0];
            let is_prefix =
                index + 1 == query.words.len() && typed.len() >= 3 && !typed.contains(char::is_numeric);
            let mut forms = self.texts.iter().flatten().flatten();
            *typed == self.number().to_string()
                || forms.any(|form| wanted.contains(form) || (is_prefix && form.starts_with(typed)))
        })
    }

    /// Does one of several things to the ticket, or nothing. Returns false if it deleted the ticket.
    async fn change(&mut self, owner: &Client, choice: usize, text: &str) -> bool {
        let ticket = &self.ticket;
        match choice {
            0 => return owner.delete(&ticket.v1_path).await.status != 204,
            1 | 2 => {
                owner.edit(ticket, json!({"description": text})).await;
                self.texts[0] = words_of(text);
            }
            3 | 4 => {
                if choice == 3 {
                    owner.reply(ticket, text).await
                } else {
                    owner.note(ticket, text).await
                };
                self.texts.push(words_of(text));
            }
            5 => {
                let reply = owner.reply(ticket, text).await;
                owner.delete(&ticket.item_path("comments", &reply)).await.is(204);
            }
            6 | 7 => {
                owner.set_status(ticket, "closed").await.is(200);
                self.is_closed = true;
            }
            _ => {}
        }
        true
    }
}

impl Query {
    /// Made from a question that may have been edited away or deleted since.
    fn sample(random: &mut fastrand::Rng, question: &str, is_forgiving: bool) -> Self {
        let source: Vec<_> = words_of(question).into_iter().map(|[word, _]| word).collect();
        let count = random.usize(1..=3).min(source.len());
        let mut words = random.choose_multiple(source.iter().cloned(), count);
        let kind = if is_forgiving { random.usize(..6) } else { 0 };
        match kind {
            1 => words[count - 1] = words[count - 1].chars().take(random.usize(2..6)).collect(),
            2 => words[0].push('s'),
            3 => words = source[random.usize(..=source.len() - count)..][..count].to_vec(),
            4 if random.bool() => words = vec![random.usize(1..60).to_string()],
            _ => {}
        }
        let (text, is_phrase) = (words.join(" "), kind == 3);
        Self { words: words_of(&text), text: if is_phrase { format!("\"{text}\"") } else { text }, is_phrase }
    }
}

/// Follows the cursors, and checks that no page is empty before the last match.
async fn found(owner: &Client, query: &str) -> Vec<u64> {
    let (mut numbers, mut cursor, mut was_empty) = (Vec::new(), String::new(), false);
    loop {
        let page = owner.get(&format!("/api/v1/tickets?limit=100&{query}&cursor={cursor}")).await.is(200);
        let on_page: Vec<u64> = serde_json::from_value(column(&page["data"], "number")).unwrap();
        assert!(on_page.is_empty() || !was_empty, "{query} had an empty page");
        was_empty = on_page.is_empty();
        numbers.extend(on_page);
        let Some(next) = page["next_cursor"].as_str() else { return numbers };
        cursor = next.to_owned();
    }
}

/// Returns whether the query has any match.
async fn compare(
    owner: &Client,
    tickets: &[Scanned],
    query: &Query,
    is_forgiving: bool,
    only_closed: bool,
) -> bool {
    let has = if is_forgiving { Scanned::has_forgivingly } else { Scanned::has_exactly };
    let matching = tickets.iter().filter(|ticket| has(ticket, query) && (ticket.is_closed || !only_closed));
    let mut expected: Vec<_> = matching.map(Scanned::number).collect();
    expected.sort_by_key(|number| Reverse((is_forgiving && number.to_string() == query.text, *number)));

    let words = parameter(if is_forgiving { "search" } else { "q" }, &query.text);
    let status = if only_closed { "&status=closed" } else { "" };
    assert_eq!(found(owner, &format!("{words}{status}")).await, expected, "{words}{status}");
    !expected.is_empty()
}

#[tokio::test]
async fn both_searches_equal_a_plain_scan_after_edits_and_deletions() {
    let mut random = fastrand::Rng::with_seed(4);
    let (app, questions, query_count) = match real_questions() {
        Some(questions) => (TestApp::start_with_long_lived_tokens().await, questions, 200),
        None => (TestApp::start_merging_often().await, invented_questions(&mut random), 40),
    };
    let acme = app.create_company("acme").await;
    // Nobody is the requester, so the questions are all the text that there is.
    let create = async |question: &String| {
        let ticket = app.anon.create_ticket_with(&acme, json!({"title": "-", "description": question})).await;
        Scanned { ticket, texts: vec![words_of(question)], is_closed: false }
    };
    let mut created = Vec::new();
    for batch in questions.chunks(100) {
        created.extend(stream::iter(batch).map(&create).buffered(4).collect::<Vec<_>>().await);
        app.settle().await;
    }
    let mut tickets = Vec::new();
    for (index, mut ticket) in created.into_iter().enumerate() {
        let text = &questions[random.usize(..questions.len())];
        if ticket.change(&acme.owner, random.usize(..32), text).await {
            tickets.push(ticket);
        }
        if index % 100 == 0 {
            app.settle().await;
        }
    }
    app.settle().await;

    let mut with_matches = 0;
    for index in 0..query_count {
        if index == query_count / 2 {
            app.settle_fully().await;
        }
        for is_forgiving in [false, true] {
            let question = &questions[random.usize(..questions.len())];
            let query = Query::sample(&mut random, question, is_forgiving);
            with_matches +=
                usize::from(compare(&acme.owner, &tickets, &query, is_forgiving, index % 5 == 0).await);
        }
    }
    println!("{} tickets, and {with_matches} of {} queries with matches", tickets.len(), 2 * query_count);
    assert!(with_matches > query_count);
    app.assert_search_index_is_tidy().await;
}
