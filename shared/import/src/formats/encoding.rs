//! Detects a file's encoding, and reads the file as UTF-8.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use deskless_domain::integrations::import::preview::{ImportError, OptionName};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

const HEAD_BYTES: u64 = 256 * 1024;

pub struct TextFile {
    path: PathBuf,
    encoding: &'static Encoding,
    is_guess: bool,
}

impl TextFile {
    /// `start` holds the file's first bytes. `label` names its encoding, or is empty.
    pub fn open(path: &Path, start: &[u8], label: &str) -> Result<Self, ImportError> {
        if start.starts_with(b"\xff\xfe\0\0") || start.starts_with(b"\0\0") {
            return Err(ImportError::new("it is UTF-32; save it as UTF-8"));
        }
        let zeros = |offset| {
            start.iter().skip(offset).step_by(2).filter(|byte| **byte == 0).count() * 8 > start.len()
        };
        let unknown =
            || ImportError::settled_by(OptionName::Encoding, format!("the encoding {label} is not known"));
        let known = match Encoding::for_bom(start) {
            Some((marked, _)) if marked != UTF_8 => Some(marked),
            _ if !label.is_empty() => Some(Encoding::for_label(label.as_bytes()).ok_or_else(unknown)?),
            _ if zeros(1) => Some(UTF_16LE),
            _ if zeros(0) => Some(UTF_16BE),
            _ => None,
        };
        let encoding = known.map_or_else(|| detect(path), Ok)?;
        Ok(Self { path: path.to_owned(), encoding, is_guess: known.is_none() && encoding != UTF_8 })
    }

    pub fn guessed_encoding(&self) -> Option<&'static str> {
        self.is_guess.then(|| self.encoding.name())
    }

    pub fn reader(&self) -> io::Result<BufReader<impl Read + use<>>> {
        let file = File::open(&self.path)?;
        Ok(BufReader::new(DecodeReaderBytesBuilder::new().encoding(Some(self.encoding)).build(file)))
    }

    pub fn head(&self) -> io::Result<String> {
        let mut head = Vec::new();
        self.reader()?.take(HEAD_BYTES).read_to_end(&mut head)?;
        Ok(String::from_utf8_lossy(&head).into_owned())
    }
}

/// Returns UTF-8 if the whole file is valid UTF-8. Otherwise it guesses a legacy code page.
fn detect(path: &Path) -> Result<&'static Encoding, ImportError> {
    let mut file = BufReader::new(File::open(path)?);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let mut piece = Vec::new();
    let (mut line, mut first_invalid_line) = (1, None);
    let (mut valid_non_ascii, mut invalid_bytes) = (0, 0);
    while read_piece(&mut file, &mut piece)? {
        for chunk in piece.utf8_chunks() {
            line += chunk.valid().matches('\n').count();
            valid_non_ascii += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
            invalid_bytes += chunk.invalid().len();
            first_invalid_line = first_invalid_line.or((invalid_bytes > 0).then_some(line));
        }
        if invalid_bytes < 100_000 && !piece.is_ascii() {
            detector.feed(&piece, false);
        }
    }
    let Some(line) = first_invalid_line else { return Ok(UTF_8) };
    // Text in a code page is rarely valid UTF-8 by chance. Mostly valid text is therefore damaged UTF-8.
    if valid_non_ascii >= invalid_bytes {
        let message = format!("it is UTF-8 except on line {line}, which must be mended");
        return Err(ImportError::settled_by(OptionName::Encoding, message));
    }
    detector.feed(&[], true);
    Ok(detector.guess(None, Utf8Detection::Deny))
}

/// Reads up to the next space, and not by lines, because one line can be the whole file. A long run without spaces
/// is cut between two characters. Returns false at the end of the file.
fn read_piece(file: &mut impl BufRead, piece: &mut Vec<u8>) -> io::Result<bool> {
    piece.clear();
    file.take(HEAD_BYTES).read_until(b' ', piece)?;
    for _ in 0..3 {
        let Some(&continuation @ 0x80..0xc0) = file.fill_buf()?.first() else { break };
        piece.push(continuation);
        file.consume(1);
    }
    Ok(!piece.is_empty())
}
