//! All clients together: commands in, replies out, and whose screen is in front.
//! It takes the time as an argument and does no I/O.

use std::collections::BTreeMap;
use std::time::Instant;

use super::ClientId;
use super::canvas::Display;
use super::client::Client;
use super::keys::Claims;
use super::lines::{MAX_LINE, TooLong};
use super::refusal::Refusal;
use super::render::{CELL_HEIGHT, CELL_WIDTH, render};
use super::screen::{Backlight, Priority, Screen};
use super::words::{Words, option};
use crate::panel::next_in_turn;

/// The screen in front, as the panel should show it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Front {
    pub rows: Vec<String>,
    pub priority: Priority,
    pub backlight: Backlight,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct View {
    pub front: Option<Front>,
    /// The `output` bits that any client has set.
    pub outputs: u64,
}

/// Whether a client's connection goes on.
#[derive(Debug, PartialEq, Eq)]
pub enum Flow {
    Continue,
    Close,
}

/// The screen that was last put in front. It may have been deleted since.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    serial: u64,
    client: ClientId,
}

pub struct Server {
    display: Display,
    clients: BTreeMap<ClientId, Client>,
    claims: Claims,
    screens_added: u64,
    turn: Option<Turn>,
}

impl Server {
    pub fn new(display: Display) -> Self {
        Self {
            display,
            clients: BTreeMap::new(),
            claims: Claims::default(),
            screens_added: 0,
            turn: None,
        }
    }

    pub fn set_display(&mut self, display: Display) {
        self.display = display;
    }

    pub fn leave(&mut self, id: ClientId) {
        self.clients.remove(&id);
        self.claims.forget(id);
    }

    /// Carries out the commands that these bytes complete.
    pub fn receive(&mut self, id: ClientId, bytes: &[u8], now: Instant) -> Flow {
        for line in self.client(id).lines.feed(bytes) {
            let outcome = line
                .map_err(|TooLong| Refusal::Limit(MAX_LINE, "bytes in a line"))
                .and_then(|line| self.execute(id, &line, now));
            match outcome {
                Ok(Flow::Continue) => {}
                Ok(Flow::Close) => return Flow::Close,
                Err(refusal) => self.client(id).answer(Err(refusal)),
            }
        }
        Flow::Continue
    }

    /// Tells the owner of a key, if it has one, that it was pressed.
    pub fn press(&mut self, key: &str) {
        if let Some(id) = self.claims.owner(key, self.turn.map(|turn| turn.client)) {
            self.client(id).say(format_args!("key {key}"));
        }
    }

    /// What is waiting to be sent to a client.
    pub fn take_unsent(&mut self, id: ClientId) -> Vec<u8> {
        self.clients.get_mut(&id).map_or_else(Vec::new, |client| {
            client.lines.encode(std::mem::take(&mut client.unsent))
        })
    }

    /// Settles whose turn it is, and returns what to show and when that will next change.
    pub fn advance(&mut self, now: Instant) -> (View, Option<Instant>) {
        self.expire(now);
        self.rotate(now);
        let outputs = self.clients.values().fold(0, |all, one| all | one.outputs);
        let Some((turn, screen)) = self.front() else {
            let front = None;
            return (View { front, outputs }, None);
        };
        let (rows, next_tick) = render(screen, &self.display, screen.tick(now));
        let deadlines = [
            next_tick.and_then(|tick| screen.time_of(tick)),
            screen.expiry(),
            self.end_of_turn(),
        ];
        let front = Some(Front {
            rows,
            priority: screen.priority,
            backlight: match self.clients[&turn.client].backlight {
                Backlight::Open => screen.backlight,
                chosen => chosen,
            },
        });
        let deadline = deadlines.into_iter().flatten().min();
        (View { front, outputs }, deadline)
    }

    fn client(&mut self, id: ClientId) -> &mut Client {
        self.clients.entry(id).or_default()
    }

    fn execute(&mut self, id: ClientId, line: &str, now: Instant) -> Result<Flow, Refusal> {
        let size @ (width, height) = self.display.size();
        let client = self.clients.entry(id).or_default();
        let mut words = Words::new(line);
        let [command] = words.take("a command")?;
        match command.as_str() {
            "hello" => {
                client.greeted = true;
                // Clients read this by position and check both versions.
                client.say(format_args!(
                    "connect LCDproc 0.5.9 protocol 0.3 lcd wid {width} hgt {height} \
                     cellwid {CELL_WIDTH} cellhgt {CELL_HEIGHT}"
                ));
            }
            // Any web page can make a browser post lines to a port on loopback.
            "bye" | "POST" => return Ok(Flow::Close),
            _ if !client.greeted => return Err(Refusal::NoHello),
            "noop" => client.say("noop complete"),
            "info" => client.say(concat!("vfdd ", env!("CARGO_PKG_VERSION"))),
            "screen_set" => {
                for outcome in client.set_screen(words, size, now)? {
                    client.answer(outcome);
                }
            }
            _ => {
                self.change(id, &command, words, now)?;
                self.client(id).answer(Ok(()));
            }
        }
        Ok(Flow::Continue)
    }

    /// The commands that are answered with one `success`.
    fn change(
        &mut self,
        id: ClientId,
        command: &str,
        words: Words,
        now: Instant,
    ) -> Result<(), Refusal> {
        let client = self.clients.entry(id).or_default();
        match command {
            "client_set" => {
                let usage = "client_set -name NAME";
                match words.exactly(usage)? {
                    [name, _] if option(&name) == "name" => Ok(()),
                    _ => Err(Refusal::Usage(usage)),
                }
            }
            "client_add_key" => self.claims.add(id, words),
            "client_del_key" => self.claims.delete(id, words),
            "screen_add" => {
                self.screens_added += 1;
                client.add_screen(words, self.screens_added)
            }
            "screen_del" => {
                let [screen] = words.exactly("screen_del SCREEN")?;
                client.delete_screen(&screen)
            }
            "widget_add" => client.add_widget(words),
            "widget_del" => client.delete_widget(words),
            "widget_set" => client.set_widget(words, now),
            "backlight" => client.set_backlight(words),
            "output" => client.set_outputs(words),
            // There are no menus, but clients that merely offer one must not be put off.
            "menu_add_item" | "menu_del_item" | "menu_set_item" | "menu_goto" | "menu_set_main" => {
                Ok(())
            }
            _ => Err(Refusal::UnknownCommand(command.chars().take(40).collect())),
        }
    }

    fn screens(&self) -> impl Iterator<Item = (ClientId, &Screen)> {
        self.clients
            .iter()
            .flat_map(|(&id, client)| client.screens.iter().map(move |screen| (id, screen)))
    }

    fn front(&self) -> Option<(Turn, &Screen)> {
        let turn = self.turn?;
        let mut screens = self.clients.get(&turn.client)?.screens.iter();
        Some((turn, screens.find(|screen| screen.serial == turn.serial)?))
    }

    fn expire(&mut self, now: Instant) {
        if let Some((turn, screen)) = self.front()
            && screen.expiry().is_some_and(|expiry| expiry <= now)
        {
            let id = screen.id.clone();
            // It was found just above.
            let _ = self.client(turn.client).delete_screen(&id);
        }
    }

    /// When the screen in front must give way, if another is waiting.
    fn end_of_turn(&self) -> Option<Instant> {
        let (_, front) = self.front()?;
        let waits = |other: &Screen| other.priority == front.priority && !other.is_shown();
        if front.priority.rotates() && self.screens().any(|(_, other)| waits(other)) {
            front.time_of(front.duration)
        } else {
            None
        }
    }

    fn rotate(&mut self, now: Instant) {
        let top = self.screens().map(|(_, screen)| screen.priority).max();
        let top = top.filter(|&top| top != Priority::Hidden);
        if self.front().is_some_and(|(_, s)| Some(s.priority) == top)
            && self.end_of_turn().is_none_or(|end| now < end)
        {
            return;
        }
        let waiting = self
            .screens()
            .filter(|(_, screen)| Some(screen.priority) == top);
        let waiting = waiting.map(|(client, screen)| Turn {
            serial: screen.serial,
            client,
        });
        let next = next_in_turn(waiting, self.turn);
        if let Some(Turn { client, serial, .. }) = self.turn
            && let Some(client) = self.clients.get_mut(&client)
        {
            client.withdraw(serial, now);
        }
        if let Some(Turn { client, serial, .. }) = next {
            self.client(client).show(serial, now);
        }
        self.turn = next;
    }
}
