//! Packs what the daemon needs of three large crates into small tables.
//! Linked in whole, they would add over 1 MiB to it.

use std::collections::BTreeMap;
use std::path::Path;
use std::{env, fs, io};

use pure_rust_locales::{Locale, locale_match};

/// The crate cannot list its locales, so those of the form `de_DE` are found by trying. These are not.
const OTHER_LOCALES: &str = "ast_ES be_BY@latin ca_ES@valencia csb_PL dsb_DE eo fil_PH fur_IT \
    hsb_DE kab_DZ nds_DE nds_NL sr_RS@latin szl_PL uz_UZ@cyrillic yue_HK";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let folder = env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?;
    fs::write(Path::new(&folder).join("locales.txt"), locales())?;
    let (index, spellings) = transliterations()?;
    fs::write(Path::new(&folder).join("latin.index"), index)?;
    fs::write(Path::new(&folder).join("latin.txt"), spellings)?;
    fs::write(Path::new(&folder).join("charsets.txt"), charsets())
}

/// The two tables of src/text/latin.rs.
fn transliterations() -> io::Result<(Vec<u8>, String)> {
    const NONE: u16 = u16::MAX;
    let (mut pages, mut entries) = (Vec::new(), Vec::new());
    let (mut spellings, mut starts) = (String::new(), BTreeMap::new());
    // Beyond are emoji and the rarest Chinese characters.
    for page in 0..0x1F2 {
        let spelling = |code: u32| {
            let is_hangul_syllable = (0xAC00..=0xD7A3).contains(&code);
            let ascii = deunicode::deunicode_char(char::from_u32(code)?)?;
            (!is_hangul_syllable && ascii != "[?]" && !ascii.contains(char::is_control))
                .then_some(ascii)
        };
        let on_page: Vec<_> = (page << 8..(page + 1) << 8).map(spelling).collect();
        if on_page.iter().all(Option::is_none) {
            pages.push(NONE);
            continue;
        }
        pages.push((entries.len() / 256) as u16);
        for ascii in on_page {
            let start = ascii.map(|ascii| {
                *starts.entry(ascii).or_insert_with(|| {
                    spellings.extend([ascii, "\n"]);
                    spellings.len() - ascii.len() - 1
                })
            });
            entries.push(
                start
                    .map_or(Ok(NONE), u16::try_from)
                    .map_err(io::Error::other)?,
            );
        }
    }
    pages.resize(512, NONE);
    let index = pages.into_iter().chain(entries).flat_map(u16::to_le_bytes);
    Ok((index.collect(), spellings))
}

/// A line for each character set, as src/board/lcdproc.rs reads it.
fn charsets() -> String {
    let upper: Vec<u8> = (0x80..=0xFF).collect();
    // encoding_rs, like a browser, takes this name for Windows-1252.
    let latin1: String = upper.iter().copied().map(char::from).collect();
    let mut lines = format!("iso-8859-1 latin1 latin-1\t{latin1}\n");
    for (names, encoding) in [
        ("iso-8859-2", encoding_rs::ISO_8859_2),
        ("iso-8859-5", encoding_rs::ISO_8859_5),
        ("iso-8859-7", encoding_rs::ISO_8859_7),
        ("iso-8859-8", encoding_rs::ISO_8859_8),
        ("iso-8859-9", encoding_rs::WINDOWS_1254),
        ("iso-8859-15", encoding_rs::ISO_8859_15),
        ("cp1250 windows-1250", encoding_rs::WINDOWS_1250),
        ("cp1251 windows-1251", encoding_rs::WINDOWS_1251),
        ("cp1252 windows-1252", encoding_rs::WINDOWS_1252),
        ("koi8-r", encoding_rs::KOI8_R),
        ("koi8-u", encoding_rs::KOI8_U),
    ] {
        lines += &format!(
            "{names}\t{}\n",
            encoding.decode_without_bom_handling(&upper).0
        );
    }
    lines
}

/// A line for each set of equal locales: their names, and then the items that
/// src/panel/locale.rs reads, with a tab before each.
fn locales() -> String {
    let pairs = |first: char, last: char| {
        (first..=last).flat_map(move |one| (first..=last).map(move |two| format!("{one}{two}")))
    };
    let countries: Vec<String> = pairs('A', 'Z').collect();
    let in_each_country = |language| countries.iter().map(move |c| format!("{language}_{c}"));
    let names = pairs('a', 'z').flat_map(in_each_country);
    let mut sets: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for name in names.chain(OTHER_LOCALES.split(' ').map(String::from)) {
        let Ok(locale) = Locale::try_from(name.as_str()) else {
            continue;
        };
        let items = [
            locale_match!(locale => LC_TIME::ABDAY),
            locale_match!(locale => LC_TIME::DAY),
            locale_match!(locale => LC_TIME::ABMON),
            locale_match!(locale => LC_TIME::MON),
            locale_match!(locale => LC_TIME::AM_PM),
            &[
                locale_match!(locale => LC_TIME::D_FMT),
                locale_match!(locale => LC_TIME::T_FMT),
                locale_match!(locale => LC_TIME::T_FMT_AMPM),
                locale_match!(locale => LC_TIME::D_T_FMT),
            ],
        ];
        let items: Vec<&str> = items.concat().into_iter().map(str::trim).collect();
        sets.entry(items.join("\t")).or_default().push(name);
    }
    let line = |(items, names): (String, Vec<String>)| format!("{}\t{items}\n", names.join(" "));
    sets.into_iter().map(line).collect()
}
