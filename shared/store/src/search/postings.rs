//! The format of a segment's pages, and merging segments in memory.
//!
//! A page is a list of terms in order. Each has its postings as ascending differences. The list is serialized
//! with postcard, which stores a small number in one byte, and is then compressed with DEFLATE.

use std::collections::{BTreeSet, HashMap};
use std::ops::RangeInclusive;

use deskless_domain::search::is_same_word;
use fixedbitset::FixedBitSet;

use crate::{Error, Result};

/// About this many bytes compress to the 4 KB that one read unit covers. A page grows to twice as many
/// while it waits for a short key for the next page.
const PAGE_BYTES: usize = 5000;
/// A page keeps its key when its terms are removed. So a key should be too short to reveal an erased word.
const SHORT_KEY_CHARS: usize = 3;
const COMPRESSION_LEVEL: u8 = 6;

/// A term, and its postings in ascending order.
pub(super) type TermPostings = (String, Vec<u64>);

/// The tickets that no longer have each term.
pub(super) type Removals = HashMap<String, BTreeSet<u64>>;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct SegmentPage {
    /// This page's terms sort at or after the key. The terms of earlier pages sort before it.
    pub key: String,
    pub data: Vec<u8>,
}

/// A segment that is not stored yet.
#[derive(Debug, Default)]
pub(super) struct NewSegment {
    pub pages: Vec<SegmentPage>,
    /// Its size before compression, roughly.
    pub bytes: usize,
    /// The lowest and the highest ticket number. `None` if it is empty.
    pub tickets: Option<(u64, u64)>,
}

impl SegmentPage {
    fn new(key: String, mut entries: Vec<TermPostings>) -> Result<Self> {
        for (_, postings) in &mut entries {
            let mut previous = 0;
            postings.iter_mut().for_each(|number| *number -= std::mem::replace(&mut previous, *number));
        }
        let bytes = postcard::to_stdvec(&entries).map_err(damaged)?;
        Ok(Self { key, data: miniz_oxide::deflate::compress_to_vec(&bytes, COMPRESSION_LEVEL) })
    }

    fn decompress(&self) -> Result<Vec<u8>> {
        miniz_oxide::inflate::decompress_to_vec(&self.data).map_err(damaged)
    }

    fn entries(&self) -> Result<Vec<TermPostings>> {
        let mut entries: Vec<TermPostings> = postcard::from_bytes(&self.decompress()?).map_err(damaged)?;
        for (_, postings) in &mut entries {
            let mut sum = 0;
            for difference in postings {
                sum += *difference;
                *difference = sum;
            }
        }
        Ok(entries)
    }

    /// Adds the postings of `terms` to `tickets`. A search for a common word spends much of its time here, and
    /// 32-bit differences decode three times as fast as those of [`SegmentPage::entries`].
    pub fn collect_postings(&self, terms: &RangeInclusive<String>, tickets: &mut FixedBitSet) -> Result<()> {
        let bytes = self.decompress()?;
        let entries: Vec<(&str, Vec<u32>)> = postcard::from_bytes(&bytes).map_err(damaged)?;
        let terms = terms.start().as_str()..=terms.end().as_str();
        for (_, differences) in entries.iter().filter(|(term, _)| terms.contains(term)) {
            let highest: usize = differences.iter().map(|difference| *difference as usize).sum();
            tickets.grow(highest + 1);
            let mut number = 0;
            for difference in differences {
                number += *difference as usize;
                tickets.insert(number);
            }
        }
        Ok(())
    }

    /// `None` if the page has none of the removed postings.
    pub fn without(&self, removals: &Removals) -> Result<Option<Self>> {
        let before = self.entries()?;
        let after: Vec<_> = before.iter().cloned().filter_map(|entry| remove_from(entry, removals)).collect();
        (after != before).then(|| Self::new(self.key.clone(), after)).transpose()
    }
}

fn damaged(error: impl std::fmt::Display) -> Error {
    Error::Failed(format!("a page of the search index is damaged: {error}"))
}

/// `None` if no posting is left.
fn remove_from((term, mut postings): TermPostings, removals: &Removals) -> Option<TermPostings> {
    if let Some(removed) = removals.get(&term) {
        postings.retain(|number| !removed.contains(number));
    }
    (!postings.is_empty()).then_some((term, postings))
}

pub(super) fn entry_bytes((term, postings): &TermPostings) -> usize {
    term.len() + postings.len() + 4
}

/// Merges `segments` with `additions`, which must be in order. Only one page of each segment is unpacked at a
/// time.
pub(super) fn merge(
    segments: Vec<Vec<SegmentPage>>,
    additions: Vec<TermPostings>,
    removals: &Removals,
) -> Result<NewSegment> {
    let mut readers: Vec<_> =
        segments.into_iter().map(|pages| SegmentReader::new(pages, Vec::new())).collect();
    readers.push(SegmentReader::new(Vec::new(), additions));
    let mut builder = SegmentBuilder::default();
    while let Some(entry) = take_first_term(&mut readers)? {
        if let Some(entry) = remove_from(entry, removals) {
            builder.push(entry)?;
        }
    }
    builder.finish()
}

/// Takes the lowest term out of all the readers that have it.
fn take_first_term(readers: &mut [SegmentReader]) -> Result<Option<TermPostings>> {
    readers.iter_mut().try_for_each(SegmentReader::fill)?;
    let Some(term) = readers.iter().filter_map(SegmentReader::term).min().cloned() else { return Ok(None) };
    let with_term = readers.iter_mut().filter(|reader| reader.term() == Some(&term));
    let entries = with_term.filter_map(|reader| reader.entries.next());
    let mut postings: Vec<_> = entries.flat_map(|(_, postings)| postings).collect();
    postings.sort();
    postings.dedup();
    Ok(Some((term, postings)))
}

/// Yields the entries of one segment in order.
struct SegmentReader {
    pages: std::vec::IntoIter<SegmentPage>,
    entries: std::vec::IntoIter<TermPostings>,
}

impl SegmentReader {
    fn new(pages: Vec<SegmentPage>, entries: Vec<TermPostings>) -> Self {
        Self { pages: pages.into_iter(), entries: entries.into_iter() }
    }

    fn fill(&mut self) -> Result<()> {
        while self.term().is_none()
            && let Some(page) = self.pages.next()
        {
            self.entries = page.entries()?.into_iter();
        }
        Ok(())
    }

    fn term(&self) -> Option<&String> {
        self.entries.as_slice().first().map(|(term, _)| term)
    }
}

/// Takes entries in order, and divides them into pages.
#[derive(Default)]
struct SegmentBuilder {
    segment: NewSegment,
    page_key: String,
    page_entries: Vec<TermPostings>,
    page_bytes: usize,
}

impl SegmentBuilder {
    fn push(&mut self, entry: TermPostings) -> Result<()> {
        if let Some(key) = self.key_of_new_page(&entry) {
            self.end_page()?;
            self.page_key = key;
        }
        for number in [entry.1.first(), entry.1.last()].into_iter().flatten() {
            let (lowest, highest) = self.segment.tickets.unwrap_or((*number, *number));
            self.segment.tickets = Some((lowest.min(*number), highest.max(*number)));
        }
        self.page_bytes += entry_bytes(&entry);
        self.page_entries.push(entry);
        Ok(())
    }

    /// `None` if `entry` goes on the current page. The terms of one word stay together, so that one read gets both.
    fn key_of_new_page(&self, entry: &TermPostings) -> Option<String> {
        let (previous, _) = self.page_entries.last()?;
        let (term, _) = entry;
        let bytes = self.page_bytes + entry_bytes(entry);
        if bytes <= PAGE_BYTES || is_same_word(previous, term) {
            return None;
        }
        let shared = previous.chars().zip(term.chars()).take_while(|(a, b)| a == b).count();
        (shared < SHORT_KEY_CHARS || bytes > 2 * PAGE_BYTES).then(|| term.chars().take(shared + 1).collect())
    }

    fn end_page(&mut self) -> Result<()> {
        let entries = std::mem::take(&mut self.page_entries);
        self.segment.pages.push(SegmentPage::new(std::mem::take(&mut self.page_key), entries)?);
        self.segment.bytes += std::mem::take(&mut self.page_bytes);
        Ok(())
    }

    fn finish(mut self) -> Result<NewSegment> {
        if !self.page_entries.is_empty() {
            self.end_page()?;
        }
        Ok(self.segment)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use proptest::prelude::*;

    use super::*;

    type Index = BTreeMap<String, BTreeSet<u64>>;

    fn entries(index: &Index) -> Vec<TermPostings> {
        let listed = index.iter().filter(|(_, postings)| !postings.is_empty());
        listed.map(|(term, postings)| (term.clone(), postings.iter().copied().collect())).collect()
    }

    /// Some terms have more postings than a page holds.
    fn index() -> impl Strategy<Value = Index> {
        let postings = prop_oneof![
            6 => prop::collection::btree_set(1..40_u64, 1..8),
            2 => (1..1500_u64).prop_map(|last| (1..=last).collect()),
            1 => Just((1..6000).chain([1 << 47]).collect()),
        ];
        prop::collection::btree_map("[aé]{1,5}!?", postings, 0..20)
    }

    /// A later release must read what this one has stored.
    #[test]
    fn the_format_of_a_page_is_fixed() {
        let data = vec![99, 100, 74, 76, 98, 98, 93, 206, 4, 0];
        let page = SegmentPage { key: String::new(), data };
        assert_eq!(page.entries().unwrap(), [("ab".to_owned(), vec![5, 300])]);
    }

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(40))]

        #[test]
        fn a_merge_gives_the_union_without_the_removals(old in index(), new in index(), removed in index()) {
            let removals: Removals = removed.into_iter().collect();
            let first = merge(Vec::new(), entries(&old), &Removals::new()).unwrap();
            let merged = merge(vec![first.pages], entries(&new), &removals).unwrap();

            let mut expected = old;
            new.into_iter().for_each(|(term, postings)| expected.entry(term).or_default().extend(postings));
            for (term, removed) in &removals {
                expected.entry(term.clone()).or_default().retain(|number| !removed.contains(number));
            }
            let stored: Vec<_> = merged.pages.iter().flat_map(|page| page.entries().unwrap()).collect();
            prop_assert_eq!(&stored, &entries(&expected));
            // A word is looked up in the last page whose key is not after it.
            for entry in stored {
                let word = entry.0.trim_end_matches('!');
                let page = merged.pages.iter().rfind(|page| page.key.as_str() <= word).unwrap();
                prop_assert!(page.entries().unwrap().contains(&entry));
            }
        }

        #[test]
        fn a_lookup_collects_the_postings_of_its_term(mut index in index()) {
            // A lookup takes a bit for each number, so it is only for numbers that a counter reaches.
            index.values_mut().for_each(|postings| postings.retain(|number| *number < 1 << 32));
            let page = SegmentPage::new(String::new(), entries(&index)).unwrap();
            for (term, postings) in index {
                let mut found = FixedBitSet::new();
                page.collect_postings(&(term.clone()..=term), &mut found).unwrap();
                prop_assert!(found.ones().map(|number| number as u64).eq(postings));
            }
        }
    }
}
