//! What clients want shown, as changes to the panel.

use super::canvas::{Display, Row};
use super::screen::{Backlight, Priority};
use super::server::{Front, View};
use crate::board::{Board, Lcdproc};
use crate::panel::{Change, Client, IconState, Message, Origin};

/// An LCD can still be read without its backlight, and clients turn it off with that in mind.
const DIMMED: f64 = 10.0;

pub fn display(board: &Board, settings: &Lcdproc) -> Display {
    let field = |name: &String| board.fields.iter().find(|field| field.name == *name);
    let fields = settings.rows.iter().filter_map(field);
    let rows = fields.map(|field| Row(field.row.clone()));
    Display {
        rows: rows.collect(),
        glyphs: board.glyphs.clone(),
    }
}

/// What the panel was last told.
#[derive(Default)]
pub struct Messages {
    front: Option<Front>,
    fields: Vec<String>,
    lit: Vec<String>,
}

impl Messages {
    /// The changes that bring the panel to `view`. With `again`, unchanged rows are among them,
    /// in case a D-Bus client has cleared the panel; otherwise that costs nothing on the wire.
    pub fn update(&mut self, view: View, settings: &Lcdproc, again: bool) -> Vec<Change> {
        let owner = Client::new("lcdproc");
        let mut changes = Vec::new();
        let moved = self.fields != settings.rows;
        if self.front.is_some() && (moved || view.front.is_none()) {
            changes.push(Change::Leave(owner.clone()));
        }
        if let Some(front) = &view.front
            && (again || moved || view.front != self.front)
        {
            let rows = settings.rows.iter().zip(&front.rows);
            changes.extend(rows.map(|(field, text)| {
                Change::Show(Message {
                    id: format!("lcdproc/{field}"),
                    field: Some(field.clone()),
                    priority: priority(front.priority),
                    origin: Origin::Screen("".into()),
                    blink: front.backlight == Backlight::Blink,
                    brightness: (front.backlight == Backlight::Off).then_some(DIMMED),
                    owner: owner.clone(),
                    bound: true,
                    ..Message::plain(text)
                })
            }));
        }

        if view.front != self.front {
            changes.push(Change::Activity);
        }
        let bits = (0..u64::BITS).zip(&settings.outputs);
        let lit = bits.filter(|(bit, _)| view.outputs >> bit & 1 == 1);
        let lit: Vec<String> = lit.map(|(_, icon)| icon.clone()).collect();
        changes.extend(switch(&self.lit, &lit, IconState::Off));
        changes.extend(switch(&lit, &self.lit, IconState::On));

        self.front = view.front;
        self.fields.clone_from(&settings.rows);
        self.lit = lit;
        changes
    }
}

fn switch(icons: &[String], except: &[String], state: IconState) -> impl Iterator<Item = Change> {
    let icons = icons.iter().filter(|icon| !except.contains(icon));
    icons.map(move |icon| Change::Icons(vec![(icon.clone(), state)]))
}

/// Only the two that demand attention are above a D-Bus message's default of 50.
fn priority(priority: Priority) -> i32 {
    match priority {
        Priority::Hidden | Priority::Background => 20,
        Priority::Info => 30,
        Priority::Foreground => 40,
        Priority::Alert => 60,
        Priority::Input => 70,
    }
}
