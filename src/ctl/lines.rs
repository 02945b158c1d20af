//! Text as shells and other systems deliver it.

use std::io::{self, BufRead, Read};
use std::sync::Once;

use super::{Failure, remark};
use crate::board::utf16_order;
use crate::text::MAX_CHARS;

/// Windows-1252 from 0x80 to 0x9F; the rest of it is Latin-1.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";

/// UTF-8, or else Windows-1252. D-Bus cannot carry a NUL, so it is left out.
pub fn decode(bytes: &[u8]) -> String {
    static REMARKED: Once = Once::new();
    let text = str::from_utf8(bytes).map(String::from).unwrap_or_else(|_| {
        REMARKED.call_once(|| remark("this text is not UTF-8; reading it as Windows-1252"));
        let special = |byte: u8| {
            WINDOWS_1252
                .chars()
                .nth(usize::from(byte.checked_sub(0x80)?))
        };
        bytes
            .iter()
            .map(|byte| special(*byte).unwrap_or(char::from(*byte)))
            .collect()
    });
    text.replace('\0', "")
}

/// Sends each line of standard input as soon as it is whole. Once it has begun, a pipe
/// outlasts a refused line, a fault or a restart; the last line decides the result.
pub async fn follow(send: impl AsyncFn(String) -> super::Result) -> super::Result {
    let mut result = Ok(());
    for (index, line) in Lines::new(io::stdin().lock()).enumerate() {
        let is_too_long = line
            .as_ref()
            .is_err_and(|error| error.kind() == io::ErrorKind::InvalidData);
        let sent = match line {
            Ok(line) => send(line).await,
            Err(error) if is_too_long => Err(error.into()),
            Err(error) => return Err(error.into()),
        };
        match sent {
            Err(Failure::Passing(cause) | Failure::Message(cause)) if index > 0 || is_too_long => {
                if result.is_ok() {
                    remark(&cause);
                }
                result = Err("the last line was not shown".to_owned().into());
            }
            sent => result = Ok(sent?),
        }
    }
    result
}

#[derive(Clone, Copy)]
enum Encoding {
    Bytes,
    Utf16(fn([u8; 2]) -> u16),
}

/// Lines that end in LF, CRLF or CR, in any encoding that a byte-order mark names.
struct Lines<R> {
    reader: R,
    encoding: Option<Encoding>,
    after_cr: bool,
    /// The rest of a line that was refused is still to come.
    is_skipping: bool,
}

impl<R: BufRead> Lines<R> {
    fn new(reader: R) -> Self {
        Self {
            reader,
            encoding: None,
            after_cr: false,
            is_skipping: false,
        }
    }

    fn unit(&mut self, encoding: Encoding) -> io::Result<Option<u16>> {
        let mut bytes = self.reader.by_ref().bytes();
        let first = bytes.next().transpose()?;
        Ok(match encoding {
            Encoding::Bytes => first.map(u16::from),
            Encoding::Utf16(unit) => first
                .zip(bytes.next().transpose()?)
                .map(|pair| unit(pair.into())),
        })
    }

    fn line(&mut self) -> io::Result<Option<String>> {
        let encoding = match self.encoding {
            Some(known) => known,
            None => utf16_order(self.reader.fill_buf()?).map_or(Encoding::Bytes, Encoding::Utf16),
        };
        self.encoding = Some(encoding);
        let mut units = Vec::new();
        loop {
            let unit = self.unit(encoding)?;
            let after_cr = std::mem::replace(&mut self.after_cr, unit == Some(0x0D));
            match unit {
                None if units.is_empty() => return Ok(None),
                Some(0x0A) if after_cr => {}
                Some(unit) if self.is_skipping => self.is_skipping = !matches!(unit, 0x0A | 0x0D),
                None | Some(0x0A | 0x0D) => break,
                Some(unit) if units.len() <= 4 * MAX_CHARS => units.push(unit),
                Some(_) => {
                    let cause = format!("a line has over {MAX_CHARS} characters, the limit");
                    self.is_skipping = true;
                    return Err(io::Error::new(io::ErrorKind::InvalidData, cause));
                }
            }
        }
        let bytes = match encoding {
            Encoding::Bytes => units.into_iter().map(|unit| unit as u8).collect(),
            Encoding::Utf16(_) => String::from_utf16_lossy(&units).into_bytes(),
        };
        Ok(Some(
            decode(&bytes).trim_start_matches('\u{FEFF}').to_owned(),
        ))
    }
}

impl<R: BufRead> Iterator for Lines<R> {
    type Item = io::Result<String>;

    fn next(&mut self) -> Option<Self::Item> {
        self.line().transpose()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lines(bytes: &[u8]) -> Vec<String> {
        Lines::new(bytes).map(Result::unwrap).collect()
    }

    #[test]
    fn every_way_of_saving_gives_the_same_lines() {
        let expected = ["Größe €", "", "zwei"];
        let windows = "\u{FEFF}Größe €\r\n\r\nzwei\r\n";
        let little: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = windows.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let saved = [
            "Größe €\n\nzwei".as_bytes(),
            "Größe €\r\rzwei\r".as_bytes(),
            windows.as_bytes(),
            b"Gr\xF6\xDFe \x80\r\n\r\nzwei\r\n",
            &little,
            &little[2..],
            &big,
        ];
        for bytes in saved {
            assert_eq!(lines(bytes), expected, "{bytes:?}");
        }
    }

    #[test]
    fn an_endless_line_is_refused_without_reading_it_all() {
        let endless = io::BufReader::new(io::repeat(b'x'));
        let error = Lines::new(endless).next().unwrap().unwrap_err();
        assert!(error.to_string().contains("4096"));
    }
}
