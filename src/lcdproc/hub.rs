//! The task between the clients and the panel. It waits for the panel, but never for a client.

use std::collections::BTreeMap;
use std::io::Write;
use std::mem;
use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{mpsc, watch};

use super::connection::{self, Incoming, Outgoing};
use super::messages::{Messages, display};
use super::quota::MAX_CLIENTS;
use super::refusal::Refusal;
use super::server::{Flow, Server, View};
use super::{ClientId, keys};
use crate::board::{Board, Lcdproc};
use crate::input::{Action, Event};
use crate::service::{Command, Handle};

/// After a failed accept, such as when no file descriptor is free.
const ACCEPT_PAUSE: Duration = Duration::from_secs(1);

struct Link {
    outbox: mpsc::Sender<Outgoing>,
    awaits_answer: bool,
    closing: bool,
}

pub struct Hub {
    handle: Handle,
    settings: Lcdproc,
    server: Server,
    messages: Messages,
    links: BTreeMap<ClientId, Link>,
    accepted: u64,
}

impl Hub {
    pub fn new(handle: Handle, board: &Board, settings: &Lcdproc) -> Self {
        Self {
            handle,
            settings: settings.clone(),
            server: Server::new(display(board, settings)),
            messages: Messages::default(),
            links: BTreeMap::new(),
            accepted: 0,
        }
    }

    /// Follows `boards` until their sender is dropped, and then takes back all that it showed.
    pub async fn run(mut self, listener: TcpListener, mut boards: watch::Receiver<Arc<Board>>) {
        let (inbox_sender, mut inbox) = mpsc::unbounded_channel();
        let mut events = self.handle.events();
        let mut deadline = None;
        loop {
            tokio::select! {
                event = events.recv() => match event {
                    Some(event) => self.input(&event),
                    None => break,
                },
                changed = boards.changed() => match changed {
                    Ok(()) => self.follow(&boards.borrow()),
                    Err(_) => break,
                },
                stream = accept(&listener) => self.admit(stream, &inbox_sender),
                Some(incoming) = inbox.recv() => self.receive(incoming),
                () = sleep_until(deadline) => {}
            }
            // All that is waiting shares one frame: at most one chunk from each client.
            while let Some(event) = events.recv().now_or_never().flatten() {
                self.input(&event);
            }
            while let Ok(incoming) = inbox.try_recv() {
                self.receive(incoming);
            }
            let view;
            (view, deadline) = self.server.advance(Instant::now());
            self.show(view).await;
            if self.flush() {
                deadline = Some(Instant::now());
            }
        }
        self.show(View::default()).await;
    }

    fn follow(&mut self, board: &Board) {
        if let Some(settings) = &board.lcdproc {
            self.settings = settings.clone();
            self.server.set_display(display(board, settings));
        }
    }

    fn admit(&mut self, stream: TcpStream, inbox: &mpsc::UnboundedSender<Incoming>) {
        if self.links.len() == MAX_CLIENTS {
            let refusal = format!("huh? {}\n", Refusal::Limit(MAX_CLIENTS, "clients"));
            // One try, which an empty socket has room for. The client is turned away regardless.
            let _ = stream
                .into_std()
                .and_then(|mut stream| stream.write(refusal.as_bytes()));
            return;
        }
        self.accepted += 1;
        let id = ClientId(self.accepted);
        let link = Link {
            outbox: connection::spawn(stream, id, inbox.clone()),
            awaits_answer: false,
            closing: false,
        };
        self.links.insert(id, link);
    }

    fn receive(&mut self, (id, bytes): Incoming) {
        let Some(link) = self.links.get_mut(&id) else {
            return;
        };
        link.awaits_answer = true;
        let flow = bytes.map(|bytes| self.server.receive(id, &bytes, Instant::now()));
        link.closing |= flow != Some(Flow::Continue);
    }

    fn input(&mut self, event: &Event) {
        let (key, times) = match event {
            Event::Key {
                name,
                action: Action::Press | Action::Repeat,
                ..
            } => (name.as_str(), 1),
            Event::Encoder(detents @ 0..) => (keys::CLOCKWISE, detents.unsigned_abs()),
            Event::Encoder(detents) => (keys::COUNTERCLOCKWISE, detents.unsigned_abs()),
            _ => return,
        };
        for _ in 0..times {
            self.server.press(keys::name(&self.settings.keys, key));
        }
    }

    async fn show(&mut self, view: View) {
        let asked = self.links.values().any(|link| link.awaits_answer);
        let changes = self.messages.update(view, &self.settings, asked);
        // The service itself reports a hardware fault, and repairs the frame afterwards.
        if !changes.is_empty()
            && let Err(error) = self.handle.request(Command::Batch(changes)).await
        {
            tracing::debug!("an LCDproc screen was not shown: {error}");
        }
    }

    /// Hands each client what is waiting for it, and drops those that are done or far behind.
    /// Says whether any was dropped, in which case the view is out of date.
    fn flush(&mut self) -> bool {
        let before = self.links.len();
        self.links.retain(|&id, link| {
            let bytes = self.server.take_unsent(id);
            let answered = mem::take(&mut link.awaits_answer) && !link.closing;
            let keeps_up = (bytes.is_empty() && !answered)
                || link.outbox.try_send(Outgoing { bytes, answered }).is_ok();
            let stays = keeps_up && !link.closing;
            if !stays {
                self.server.leave(id);
            }
            stays
        });
        self.links.len() < before
    }
}

async fn accept(listener: &TcpListener) -> TcpStream {
    loop {
        match listener.accept().await {
            Ok((stream, _)) => return stream,
            Err(error) => tracing::debug!("cannot accept an LCDproc client: {error}"),
        }
        tokio::time::sleep(ACCEPT_PAUSE).await;
    }
}

async fn sleep_until(deadline: Option<Instant>) {
    match deadline {
        Some(deadline) => tokio::time::sleep_until(deadline.into()).await,
        None => std::future::pending().await,
    }
}
