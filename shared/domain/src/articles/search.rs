//! Searching a company's articles. Any word may match, and the results are ranked by BM25.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{Article, ArticleId, ArticleStatus};
use crate::id::CompanyId;
use crate::search::{Language, tokens};
use crate::text::TextRule;

/// A word in the title counts as often as this.
const TITLE_WEIGHT: u32 = 10;
/// BM25's constants: how slowly a repeated word stops adding to the score, and how much a long text is penalized.
const K1: f64 = 2.0;
const B: f64 = 0.4;
/// The query's last word also matches as a prefix if it has this many characters. Such a match counts for less.
const MIN_PREFIX_CHARS: usize = 3;
const PREFIX_SHARE: f64 = 0.4;
const MAX_QUERY_WORDS: usize = 32;

/// Words of the portal's four languages that say nothing about a topic. They count only in a query that has no others.
const STOP_WORDS: &str = "a about am an and any are as at be been but by can cannot could did do does don doesn for from get \
    has have how i if in is it its m me my no not of on or our please s so t that the this to was we what when where which \
    why will with won would you your \
    aber als auf aus bei bin bitte das dass dem den der des die ein eine einen einer es fur habe ich im ist kann kein keine \
    mein meine meinen mich mir mit nicht oder sich sie sind und von warum wie wir wo zu zum zur \
    au aux avec ce comment d dans de du elle en est et il j je l la le les ma mes mon n ne ou pas pour pourquoi qu que qui \
    sur un une vous \
    al como con cual del donde el las lo los mi mis para por puedo se su una y yo";

text!(ArticleSearch, TextRule::chars(500).or_blank());

/// An article's words. They are stored as they were written, so they stay right when the search language changes.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ArticleTerms {
    pub id: ArticleId,
    pub company: CompanyId,
    pub status: ArticleStatus,
    /// Each different word with how often it counts, as in `brakes:11 the:3`.
    words: String,
}

impl Article {
    pub fn terms(&self) -> ArticleTerms {
        let mut counts = BTreeMap::<_, u32>::new();
        for (text, weight) in [(self.title.as_str(), TITLE_WEIGHT), (&self.plain_text(), 1)] {
            written_words(text).for_each(|word| *counts.entry(word.to_lowercase()).or_default() += weight);
        }
        let words: Vec<_> = counts.iter().map(|(word, count)| format!("{word}:{count}")).collect();
        ArticleTerms { id: self.id, company: self.company, status: self.status, words: words.join(" ") }
    }
}

/// Each word, and each pair of words that are adjacent in a script without spaces or are joined by a hyphen. So `wifi`
/// finds `Wi-Fi`.
fn written_words(text: &str) -> impl Iterator<Item = &str> {
    let mut previous: Option<Range<usize>> = None;
    tokens(text).into_iter().flat_map(move |token| {
        let is_joined = |before: &Range<usize>| {
            token.joins_previous || text.get(before.end..token.range.start) == Some("-")
        };
        let pair = previous.replace(token.range.clone()).filter(is_joined);
        pair.map(|before| &text[before.start..token.range.end]).into_iter().chain([&text[token.range]])
    })
}

/// The word without case and accents, and then its stem if that differs.
fn forms(written: &str, language: Language) -> Vec<String> {
    match &tokens(written)[..] {
        [token] => [token.word.clone()].into_iter().chain(language.stem(token, written)).collect(),
        several => vec![several.iter().map(|token| token.word.as_str()).collect()],
    }
}

struct Document {
    id: ArticleId,
    status: ArticleStatus,
    length: u32,
}

/// Positions in the list of documents, each with how often a form counts there.
type Postings = Vec<(u32, u32)>;

/// The words of all of a company's articles.
pub struct ArticleIndex {
    language: Language,
    documents: Vec<Document>,
    postings: BTreeMap<String, Postings>,
}

impl ArticleIndex {
    pub fn new(articles: &[ArticleTerms], language: Language) -> Self {
        let mut index = Self { language, documents: Vec::new(), postings: BTreeMap::new() };
        let mut known_forms = HashMap::new();
        for (position, article) in (0..).zip(articles) {
            let mut counts = HashMap::<_, u32>::new();
            let mut length = 0;
            for (word, count) in article.words.split(' ').filter_map(|entry| entry.rsplit_once(':')) {
                let count: u32 = count.parse().unwrap_or(1);
                length += count;
                for form in known_forms.entry(word).or_insert_with(|| forms(word, language)) {
                    *counts.entry(form.clone()).or_default() += count;
                }
            }
            counts
                .into_iter()
                .for_each(|(form, count)| index.postings.entry(form).or_default().push((position, count)));
            index.documents.push(Document { id: article.id, status: article.status, length });
        }
        index
    }

    /// The matching articles that have one of `statuses`, best first. Other articles have no effect on the order.
    pub fn search(&self, query: &ArticleSearch, statuses: &[ArticleStatus]) -> Vec<ArticleId> {
        let ranking = Ranking::new(&self.documents, statuses);
        let mut scores = BTreeMap::<_, f64>::new();
        for word in query_words(query.as_str(), self.language) {
            for (position, score) in ranking.scores(self.counts(&word)) {
                *scores.entry(position).or_default() += score;
            }
        }
        let mut ranked: Vec<_> = scores.into_iter().collect();
        ranked.sort_by(|(_, a), (_, b)| b.total_cmp(a));
        ranked.into_iter().map(|(position, _)| self.documents[position].id).collect()
    }

    /// How often `word` counts in each document that has it. Of its forms, the most frequent there counts.
    fn counts(&self, word: &QueryWord) -> HashMap<usize, f64> {
        let start = &word.forms[0];
        let whole = word.forms.iter().filter_map(|form| Some((self.postings.get(form)?, 1.0)));
        let following = self.postings.range(start.clone()..);
        let longer = following.take_while(|(form, _)| word.is_prefix && form.starts_with(start));
        let mut counts = HashMap::<_, f64>::new();
        for (postings, share) in whole.chain(longer.map(|(_, postings)| (postings, PREFIX_SHARE))) {
            for (position, count) in postings {
                let highest = counts.entry(*position as usize).or_default();
                *highest = highest.max(f64::from(*count) * share);
            }
        }
        counts
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct QueryWord {
    forms: Vec<String>,
    is_prefix: bool,
}

fn query_words(query: &str, language: Language) -> BTreeSet<QueryWord> {
    let all: Vec<_> = written_words(query).collect();
    // One character of a script without spaces says little, if it is part of a pair.
    let pairs: Vec<_> = all.iter().filter(|word| !word.contains('-') && tokens(word).len() == 2).collect();
    let is_part_of_pair = |word: &str| pairs.iter().any(|pair| **pair != word && pair.contains(word));
    let query_word = |(position, word): (usize, &&str)| {
        let forms = forms(word, language);
        let is_prefix = position + 1 == all.len() && forms[0].chars().count() >= MIN_PREFIX_CHARS;
        (!is_part_of_pair(word)).then_some(QueryWord { forms, is_prefix })
    };
    let is_stop_word = |word: &QueryWord| STOP_WORDS.split(' ').any(|stop_word| stop_word == word.forms[0]);
    let (stop_words, others): (Vec<_>, Vec<_>) =
        all.iter().enumerate().filter_map(query_word).partition(is_stop_word);
    if others.is_empty() { stop_words } else { others }.into_iter().take(MAX_QUERY_WORDS).collect()
}

/// BM25 over the documents that a reader may see.
struct Ranking<'a> {
    documents: &'a [Document],
    statuses: &'a [ArticleStatus],
    count: f64,
    mean_length: f64,
}

impl<'a> Ranking<'a> {
    fn new(documents: &'a [Document], statuses: &'a [ArticleStatus]) -> Self {
        let shown = || documents.iter().filter(|document| statuses.contains(&document.status));
        let count = shown().count() as f64;
        let mean_length = shown().map(|document| f64::from(document.length)).sum::<f64>() / count;
        Self { documents, statuses, count, mean_length }
    }

    /// What one word adds to each document's score.
    fn scores(&self, mut counts: HashMap<usize, f64>) -> Vec<(usize, f64)> {
        counts.retain(|position, _| self.statuses.contains(&self.documents[*position].status));
        let rarity = ((self.count + 1.0) / (counts.len() as f64 + 0.5)).ln();
        let score = |(position, count): (usize, f64)| {
            let length = f64::from(self.documents[position].length) / self.mean_length;
            (position, rarity * count * (K1 + 1.0) / (count + K1 * (1.0 - B + B * length)))
        };
        counts.into_iter().map(score).collect()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::input::Input;
    use crate::time::Time;

    fn published(title: &str, body: &str) -> Article {
        let draft = Article::blank(ArticleId::generate(), CompanyId::generate(), Time::from_seconds(0));
        let (title, body) = (Input::parse(title).unwrap(), Input::parse(body).unwrap());
        Article { title, body, status: ArticleStatus::Published, ..draft }
    }

    fn titles(articles: &[Article], language: Language, query: &str) -> Vec<String> {
        let index = ArticleIndex::new(&articles.iter().map(Article::terms).collect::<Vec<_>>(), language);
        let found = index.search(&ArticleSearch::parse(query).unwrap(), &[ArticleStatus::Published]);
        let title = |id| articles.iter().find(|article| article.id == id).unwrap().title.to_string();
        found.into_iter().map(title).collect()
    }

    #[test]
    fn any_word_may_match_and_the_best_article_comes_first() {
        let articles = [
            published(
                "Winter",
                "In the cold, a **battery** is weak. The battery recovers. ![x](attachment:0197)",
            ),
            published("Batteries", "How to charge them, and what to do if it fails."),
            published("Brakes", "How do I stop an e-bike? See [the video](https://example.com/zebra)."),
            published("返品", "商品を返品する方法"),
            Article { status: ArticleStatus::Internal, ..published("Battery recall", "Secret") },
        ];
        for (query, expected) in [
            ("battery", vec!["Batteries", "Winter"]),
            ("How do I keep my battery from the cold?", vec!["Winter", "Batteries"]),
            ("squeaky BRAKE", vec!["Brakes"]),
            ("ebike", vec!["Brakes"]),
            ("road-bikes", vec!["Brakes"]),
            ("bra", vec!["Brakes"]),
            ("bra fitting", vec![]),
            ("how do I", vec!["Brakes", "Batteries"]),
            ("返品したい", vec!["返品"]),
            ("品方", vec![]),
            ("secret zebra attachment", vec![]),
            ("?!", vec![]),
        ] {
            assert_eq!(titles(&articles, Language::English, query), expected, "{query}");
        }
    }

    #[test]
    fn word_forms_follow_the_language_that_the_company_has_now() {
        let articles = [published("Häuser", "Text")];
        assert_eq!(titles(&articles, Language::German, "Hauses"), ["Häuser"]);
        assert!(titles(&articles, Language::None, "Hauses").is_empty());
    }

    proptest! {
        #[test]
        fn an_article_is_found_by_its_own_title(title in "\\PC{1,30}") {
            prop_assume!(!tokens(&title).is_empty());
            let articles = [published(&title, "")];
            prop_assert_eq!(titles(&articles, Language::English, &title).len(), 1);
        }
    }
}
