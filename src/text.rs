//! The one place where a file's bytes become text.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

/// The largest file that is read whole.
const SIZE_LIMIT: u64 = 512 << 20;

/// How much of a streamed file decides its encoding.
const SAMPLE: usize = 1 << 20;

/// Reads a file in whatever encoding it was saved in. The error is a phrase for the user.
pub fn read(path: &Path) -> Result<String, String> {
    let failure = |error: io::Error| {
        let reason = error.to_string();
        let reason = reason.split(" (os error").next().unwrap_or_default().to_lowercase();
        format!("cannot read `{}`: {reason}", path.display())
    };
    let (file, mut bytes) = (File::open(path).map_err(failure)?, Vec::new());
    // A pipe or a device tells its size only by being read.
    let is_too_large = file.metadata().map_err(failure)?.len() > SIZE_LIMIT
        || file.take(SIZE_LIMIT + 1).read_to_end(&mut bytes).map_err(failure)? as u64 > SIZE_LIMIT;
    if is_too_large {
        return Err(format!("`{}` is larger than {} MB", path.display(), SIZE_LIMIT >> 20));
    }
    let text = decode(&bytes);
    match text.contains('\0') {
        true => Err(format!("`{}` is not text in UTF-8, UTF-16 or Windows-1252", path.display())),
        false => Ok(text),
    }
}

/// Gives a file of any size as UTF-8. If it begins as UTF-8, it is passed on unchecked.
pub fn stream(path: &Path) -> io::Result<impl BufRead> {
    let mut file = BufReader::with_capacity(SAMPLE, File::open(path)?);
    let sample = file.fill_buf()?;
    // The sample may end inside a character, but a line does not.
    let lines = sample.iter().rposition(|byte| *byte == b'\n').map_or(sample, |end| &sample[..end]);
    let encoding = Some(encoding_of(lines)).filter(|found| *found != UTF_8);
    let mut decoder = DecodeReaderBytesBuilder::new();
    decoder.encoding(encoding).bom_override(true).strip_bom(true).utf8_passthru(true);
    Ok(BufReader::new(decoder.build(file)))
}

/// Drops a byte-order mark, and ends every line with a line feed alone.
pub fn decode(bytes: &[u8]) -> String {
    let (text, _, _) = encoding_of(bytes).decode(bytes);
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.into_owned()
    }
}

/// The encoding of text without a byte-order mark. All our formats begin with ASCII, so zeros
/// among the first bytes give UTF-16 away.
fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    match bytes {
        [1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, ..] => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => UTF_8,
        _ => declared_encoding(bytes).unwrap_or(WINDOWS_1252),
    }
}

/// The encoding that an XML declaration names, unless the bytes have shown it to be wrong.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(100)]);
    let (_, rest) = start.strip_prefix("<?xml")?.split_once("encoding=")?;
    let label = rest.split(['"', '\'']).nth(1)?;
    Encoding::for_label(label.as_bytes()).filter(|named| named.output_encoding() != UTF_8)
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn all_common_encodings_give_the_same_text() {
        let little: Vec<u8> = "aü\r\nb".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let marked: Vec<u8> = "\u{FEFF}aü\rb".encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [&little[..], &marked, b"a\xFC\nb", "\u{FEFF}aü\nb".as_bytes()] {
            assert_eq!(decode(bytes), "aü\nb");
        }
    }
}
