//! Where the characters lie in a ROM.

/// A ROM that has ASCII in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RomLayout {
    /// What the board file calls it.
    pub name: &'static str,
    /// How far below its ASCII code a character lies.
    shift: u8,
}

impl RomLayout {
    pub const ASCII: Self = Self {
        name: "ascii",
        shift: 0,
    };
    pub const SHIFTED: Self = Self {
        name: "shifted",
        shift: 0x10,
    };
    pub const ALL: [Self; 2] = [Self::ASCII, Self::SHIFTED];

    /// A code that shows another letter in each layout.
    pub const TELLING_CODE: u8 = 0x41;

    pub fn telling_letter(self) -> char {
        char::from(Self::TELLING_CODE + self.shift)
    }

    /// The characters that all the published ROMs have in their places. They differ in the rest.
    pub fn common_characters(self) -> impl Iterator<Item = (u8, char)> {
        let is_common = |c: char| c.is_ascii_alphanumeric() || " !\"#%&'()*+,-./:;<=>?".contains(c);
        self.characters()
            .filter(move |(_, character)| is_common(*character))
    }

    /// Each code and its character.
    pub fn characters(self) -> impl Iterator<Item = (u8, char)> {
        (b' '..=b'~').map(move |ascii| (ascii - self.shift, ascii.into()))
    }
}
