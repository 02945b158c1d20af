//! The hardware thread: sleep, serve, draw, answer.

use std::os::fd::{AsFd, OwnedFd};
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};
use std::{io, thread};

use jiff::Timestamp;
use rustix::event::{EventfdFlags, PollFd, PollFlags, Timespec, eventfd, poll};
use sd_notify::NotifyState;
use tokio::sync::{broadcast, oneshot, watch};

use super::brightness_file::BrightnessFile;
use super::engine::Engine;
use super::handle::{Reply, Request};
use super::store::Store;
use super::time_source::TimeSource;
use super::uinput::Uinput;
use super::wall_clock::WallClock;
use super::{Backend, Error, Handle, Status, Update};
use crate::board::Board;
use crate::input::Event;
use crate::panel::Deadline;
use crate::trace::Trace;
use crate::wire;

/// Requests that share one frame. Input is served between batches.
const BATCH: usize = 64;
const QUEUED_EVENTS: usize = 256;

#[derive(Clone)]
pub struct Settings {
    pub backend: Backend,
    /// In RAM, for what outlasts a restart.
    pub state_folder: Option<PathBuf>,
    /// On the card, for what outlasts a reboot.
    pub lasting_folder: Option<PathBuf>,
    pub uinput: bool,
}

/// Starts the loop, and returns once the first frame is on the tube.
pub async fn start(board: Arc<Board>, settings: Settings) -> Result<Handle, wire::Error> {
    let (started, handle) = oneshot::channel();
    // The hardware is opened on the thread that keeps it.
    let run = move || match Runner::new(board, settings) {
        Ok((runner, handle)) => {
            let _ = started.send(Ok(handle));
            runner.run();
        }
        Err(error) => drop(started.send(Err(error))),
    };
    thread::Builder::new()
        .name("hardware".into())
        .spawn(run)
        .map_err(cannot_start)?;
    handle
        .await
        .map_err(|error| cannot_start(io::Error::other(error)))?
}

fn cannot_start(error: impl Into<io::Error>) -> wire::Error {
    wire::Error::Failed(format!("cannot start the hardware loop: {}", error.into()))
}

struct Runner {
    engine: Engine,
    backend: Backend,
    clock: WallClock,
    store: Option<Store>,
    brightness_file: Option<BrightnessFile>,
    uinput: Option<Uinput>,
    /// How often systemd wants to hear from us, and when next.
    watchdog: Option<(Duration, Instant)>,
    requests: mpsc::Receiver<Request>,
    doorbell: Arc<OwnedFd>,
    events: broadcast::Sender<Event>,
    updates: watch::Sender<Update>,
}

impl Runner {
    fn new(board: Arc<Board>, settings: Settings) -> Result<(Self, Handle), wire::Error> {
        // The mock runs on PCs and in containers, whose time is right with nothing to vouch for it.
        let source = settings.backend.mock.is_none().then(|| {
            TimeSource::new(
                Path::new("/"),
                settings.state_folder.as_deref(),
                Timestamp::now(),
            )
        });
        let clock = WallClock::new(source).map_err(cannot_start)?;
        let flags = EventfdFlags::CLOEXEC | EventfdFlags::NONBLOCK;
        let doorbell = Arc::new(eventfd(0, flags).map_err(cannot_start)?);
        let now = Instant::now();
        let mut engine = Engine::start(Arc::clone(&board), settings.backend.clone(), now)?;
        let store = settings.state_folder.as_deref().map(Store::new);
        let is_restart = store
            .as_ref()
            .is_some_and(|store| store.restore(&mut engine.panel, now));
        let brightness_file = settings
            .lasting_folder
            .map(|folder| BrightnessFile::open(&folder, now));
        if let Some(file) = brightness_file.as_ref().filter(|_| !is_restart) {
            file.restore(&mut engine.panel, &board, now);
        }
        let (sender, requests) = mpsc::channel();
        let update = Update {
            status: Arc::new(engine.status()),
            frames: 0,
        };
        let mut runner = Self {
            engine,
            backend: settings.backend,
            clock,
            store,
            brightness_file,
            uinput: settings.uinput.then(Uinput::new),
            watchdog: sd_notify::watchdog_enabled().map(|limit| (limit / 3, now)),
            requests,
            doorbell,
            events: broadcast::Sender::new(QUEUED_EVENTS),
            updates: watch::Sender::new(update),
        };
        let handle = Handle {
            requests: sender,
            doorbell: Arc::clone(&runner.doorbell),
            events: runner.events.downgrade(),
            updates: runner.updates.subscribe(),
        };
        runner.follow_board(now);
        runner.turn(Vec::new());
        Ok((runner, handle))
    }

    fn run(mut self) {
        let mut more_are_waiting = false;
        let stopped = loop {
            if !more_are_waiting {
                self.sleep();
            }
            let requests: Vec<Request> = self.requests.try_iter().take(BATCH).collect();
            more_are_waiting = requests.len() == BATCH;
            if let Some(stopped) = self.turn(requests) {
                break stopped;
            }
        };
        let result = self.engine.stop();
        self.publish(Instant::now());
        self.backend.trace.iter().for_each(Trace::flush);
        self.brightness_file
            .take()
            .into_iter()
            .for_each(BrightnessFile::close);
        drop(self);
        let _ = stopped.send(result.map_err(Error::from));
    }

    fn sleep(&mut self) {
        self.backend.trace.iter().for_each(Trace::flush);
        let mut wake = Deadline(self.engine.deadline());
        wake.offer(
            self.brightness_file
                .as_ref()
                .and_then(BrightnessFile::deadline),
        );
        wake.offer(self.watchdog.map(|(_, due)| due));
        let timeout = wake
            .0
            .map(|wake| wake.saturating_duration_since(Instant::now()));
        let timeout = timeout.and_then(|timeout| Timespec::try_from(timeout).ok());

        let clock_fds = self.clock.fds().count();
        let fds = self
            .clock
            .fds()
            .chain([self.doorbell.as_fd()])
            .chain(self.engine.int_fd());
        let mut fds: Vec<_> = fds
            .map(|fd| PollFd::from_borrowed_fd(fd, PollFlags::IN))
            .collect();
        // A signal may cut the sleep short, which only costs a turn.
        let _ = poll(&mut fds, timeout.as_ref());
        if fds[..clock_fds].iter().any(|fd| !fd.revents().is_empty()) {
            self.clock.catch_up();
        }
        let _ = rustix::io::read(&self.doorbell, &mut [0; 8]);
    }

    /// Returns whom to tell, if the loop was asked to stop.
    fn turn(&mut self, requests: Vec<Request>) -> Option<Reply<()>> {
        let now = self.clock.now();
        if let Some(mock) = &self.backend.mock {
            mock.catch_up(now.instant);
        }
        self.backend.trace.iter().for_each(Trace::catch_up);
        self.engine.scan(now.instant);
        if !self.engine.events.is_empty() {
            self.publish(now.instant);
        }

        let (mut drawings, mut pictures, mut stop) = (Vec::new(), Vec::new(), None);
        for request in requests {
            match request {
                Request::Command(command, reply) => {
                    match self.engine.apply(*command, now.instant) {
                        Ok(()) => drawings.push((reply, None)),
                        Err(error) => drawings.push((reply, Some(Err(error)))),
                    }
                }
                Request::Reload(board, reply) => {
                    let result = self.engine.reload(board, now.instant);
                    self.publish(now.instant);
                    self.follow_board(now.instant);
                    drawings.push((reply, Some(result.map_err(Error::from))));
                }
                Request::ReadAdc(reply) => drop(reply.send(self.engine.read_adc(now.instant))),
                Request::Messages(reply) => drop(reply.send(Ok(self.engine.messages()))),
                Request::Picture(reply) => pictures.push(reply),
                Request::Stop(reply) => stop = Some(reply),
            }
        }

        let drawn = self.engine.draw(&now).map_err(Error::from);
        self.wait_for_wire();
        if let Some(store) = &mut self.store {
            store.save(&mut self.engine.panel, now.instant);
        }
        self.publish_with(now.instant, || {
            for (reply, settled) in drawings {
                let _ = reply.send(settled.unwrap_or_else(|| drawn.clone()));
            }
        });
        for reply in pictures {
            let _ = reply.send(Ok(self.engine.picture()));
        }
        if let Some(file) = &mut self.brightness_file {
            file.follow(&self.engine.panel, self.engine.board(), now.instant);
        }
        self.feed_watchdog(now.instant);
        stop
    }

    fn follow_board(&mut self, now: Instant) {
        if let Some(uinput) = &mut self.uinput {
            uinput.follow(self.engine.board(), now);
        }
    }

    /// Real transfers block; the mock's are waited for here.
    fn wait_for_wire(&self) {
        if let Some(mock) = &self.backend.mock {
            mock.spend_wire_time();
        }
    }

    fn publish(&mut self, now: Instant) {
        self.publish_with(now, || ());
    }

    /// Tells the front ends. The state and its events go under one lock, so that they agree.
    /// `answer` runs once the state is current but before its watchers wake, or callers would
    /// wait behind the signals.
    fn publish_with(&mut self, now: Instant, answer: impl FnOnce()) {
        self.wait_for_wire();
        let events = std::mem::take(&mut self.engine.events);
        if let Some(uinput) = &mut self.uinput {
            uinput.retry(now);
            events.iter().for_each(|event| uinput.emit(event, now));
        }
        let (status, frames) = (self.status(), self.engine.frames);
        let mut changed = false;
        self.updates.send_if_modified(|update| {
            for event in events {
                // Nobody listening is no error.
                let _ = self.events.send(event);
            }
            if *update.status != status {
                (update.status, changed) = (Arc::new(status), true);
            }
            changed |= std::mem::replace(&mut update.frames, frames) != frames;
            false
        });
        answer();
        self.updates.send_if_modified(|_| changed);
    }

    fn status(&self) -> Status {
        let mut status = self.engine.status();
        let store = self.store.as_ref().and_then(Store::fault);
        let uinput = self.uinput.as_ref().and_then(|uinput| uinput.fault.cause());
        status
            .faults
            .extend(store.into_iter().chain(uinput).map(String::from));
        status
    }

    fn feed_watchdog(&mut self, now: Instant) {
        if let Some((period, due)) = self.watchdog.as_mut().filter(|(_, due)| *due <= now) {
            *due = now + *period;
            if let Err(error) = sd_notify::notify(&[NotifyState::Watchdog]) {
                tracing::warn!("cannot reach systemd's watchdog: {error}");
            }
        }
    }
}
