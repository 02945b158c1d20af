//! One character in Latin letters, as the deunicode crate has it. build.rs packs the tables.

/// Numbers of two bytes: for each page of 256 characters its place among the pages that
/// follow, and in those, for each character the start of its line in `SPELLINGS`.
const INDEX: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/latin.index"));
const SPELLINGS: &str = include_str!(concat!(env!("OUT_DIR"), "/latin.txt"));
const PAGES: usize = 512;

/// Empty for a silent letter. Korean syllables are left to their parts.
pub fn in_latin(character: char) -> Option<&'static str> {
    let number = |at: usize| {
        let number = u16::from_le_bytes(*INDEX.get(2 * at..)?.first_chunk()?);
        (number != u16::MAX).then_some(usize::from(number))
    };
    let (page, within) = (character as usize / 256, character as usize % 256);
    let place = number(page).filter(|_| page < PAGES)?;
    SPELLINGS
        .get(number(PAGES + 256 * place + within)?..)?
        .lines()
        .next()
}
