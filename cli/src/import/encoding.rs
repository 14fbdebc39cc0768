//! Detects a file's encoding, and reads the file as UTF-8.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

const HEAD_BYTES: u64 = 256 * 1024;

pub struct Source {
    path: PathBuf,
    encoding: &'static Encoding,
}

impl Source {
    pub fn open(path: &Path, label: Option<&str>) -> Result<Self> {
        ensure!(path.metadata()?.is_file(), "it is read twice, so it must be a plain file");
        let mut start = Vec::new();
        File::open(path)?.take(1000).read_to_end(&mut start)?;
        ensure!(
            !start.starts_with(b"PK\x03\x04") && !start.starts_with(b"\xd0\xcf\x11\xe0"),
            "it is a workbook or an archive; save it as CSV"
        );
        ensure!(
            !start.starts_with(b"\xff\xfe\0\0") && !start.starts_with(b"\0\0"),
            "it is UTF-32; save it as UTF-8"
        );
        let zeros = |offset| {
            start.iter().skip(offset).step_by(2).filter(|byte| **byte == 0).count() * 8 > start.len()
        };
        let encoding = match (Encoding::for_bom(&start), label) {
            (Some((marked, _)), _) if marked != UTF_8 => marked,
            (_, Some(label)) => Encoding::for_label(label.as_bytes())
                .with_context(|| format!("--encoding {label} is not known"))?,
            _ if zeros(1) => UTF_16LE,
            _ if zeros(0) => UTF_16BE,
            _ => detect(path)?,
        };
        Ok(Self { path: path.to_owned(), encoding })
    }

    pub fn reader(&self) -> Result<BufReader<impl Read + use<>>> {
        Ok(BufReader::new(
            DecodeReaderBytesBuilder::new().encoding(Some(self.encoding)).build(File::open(&self.path)?),
        ))
    }

    pub fn head(&self) -> Result<String> {
        let mut head = Vec::new();
        self.reader()?.take(HEAD_BYTES).read_to_end(&mut head)?;
        Ok(String::from_utf8_lossy(&head).into_owned())
    }
}

/// Returns UTF-8 if the whole file is valid UTF-8. Otherwise it guesses a legacy code page.
fn detect(path: &Path) -> Result<&'static Encoding> {
    let (mut file, mut detector) =
        (BufReader::new(File::open(path)?), EncodingDetector::new(Iso2022JpDetection::Deny));
    let (mut piece, mut line, mut first_bad, mut valid, mut bad) = (Vec::new(), 1, None, 0, 0);
    // The file is read up to each space, and not by lines, because one line can be the whole file.
    while file.read_until(b' ', &mut piece)? > 0 {
        for chunk in piece.utf8_chunks() {
            line += chunk.valid().matches('\n').count();
            valid += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
            bad += chunk.invalid().len();
            first_bad = first_bad.or((bad > 0).then_some(line));
        }
        if bad < 100_000 && !piece.is_ascii() {
            detector.feed(&piece, false);
        }
        piece.clear();
    }
    let Some(line) = first_bad else { return Ok(UTF_8) };
    // Text in a code page is rarely valid UTF-8 by chance. Mostly valid text is therefore damaged UTF-8.
    if valid >= bad {
        bail!("it is UTF-8 except on line {line}; mend that line, or name its encoding with --encoding");
    }
    detector.feed(&[], true);
    let guess = detector.guess(None, Utf8Detection::Deny);
    eprintln!("Reading it as {}. If its accents come out wrong, name another with --encoding.", guess.name());
    Ok(guess)
}
