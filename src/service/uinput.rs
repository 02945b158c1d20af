//! The keys and the knob as a Linux input device.

use std::io;
use std::time::Instant;

use evdev::uinput::VirtualDevice;
use evdev::{AttributeSet, BusType, EventType, InputEvent, InputId, KeyCode, RelativeAxisCode};

use super::fault::Fault;
use crate::board::Board;
use crate::input::{Action, Event};

/// The kernel's name field, less its terminator and the one spare that evdev wants.
const LONGEST_NAME: usize = 78;

/// What the device is made from; it is made anew when this changes.
#[derive(Default, PartialEq)]
struct Layout {
    name: String,
    keys: Vec<u16>,
    knob: Option<[u16; 2]>,
}

pub struct Uinput {
    layout: Layout,
    device: Option<VirtualDevice>,
    pub fault: Fault,
}

impl Uinput {
    pub fn new() -> Self {
        Self {
            layout: Layout::default(),
            device: None,
            fault: Fault::new("uinput"),
        }
    }

    /// Has a device exactly when `board` gives key codes. Without /dev/uinput
    /// the rest of the panel still works.
    pub fn follow(&mut self, board: &Board, now: Instant) {
        let mut name = format!("vfdd {}", board.name);
        while name.len() > LONGEST_NAME {
            name.pop();
        }
        let knob = board.encoder.codes;
        let keys = board
            .keys
            .iter()
            .filter_map(|key| key.code)
            .chain(knob.into_iter().flatten());
        let layout = Layout {
            name,
            keys: keys.collect(),
            knob,
        };
        if layout != self.layout {
            (self.layout, self.device) = (layout, None);
            self.open(now);
        }
    }

    /// udev may hand us the device after we have started.
    pub fn retry(&mut self, now: Instant) {
        if self.device.is_none() && self.fault.retry().is_some_and(|due| due <= now) {
            self.open(now);
        }
    }

    fn open(&mut self, now: Instant) {
        match (!self.layout.keys.is_empty())
            .then(|| self.layout.create())
            .transpose()
        {
            Ok(device) => {
                self.device = device;
                self.fault.clear();
            }
            Err(error) => {
                let cause = format!(
                    "the keys are no input device, as /dev/uinput failed: {error}; load the \
                     uinput module and install vfdd's udev rule, or remove the key codes"
                );
                self.fault.raise(&cause, now);
            }
        }
    }

    pub fn emit(&mut self, event: &Event, now: Instant) {
        let Some(device) = &mut self.device else {
            return;
        };
        let mut reports = self.layout.reports(event).into_iter();
        if let Err(error) = reports.try_for_each(|report| device.emit(&[report])) {
            // Closing the device makes the kernel release whatever is down.
            self.device = None;
            self.fault
                .raise(&format!("/dev/uinput failed: {error}"), now);
        }
    }
}

impl Layout {
    fn create(&self) -> io::Result<VirtualDevice> {
        let keys: AttributeSet<KeyCode> = self.keys.iter().copied().map(KeyCode).collect();
        let dial: AttributeSet<RelativeAxisCode> =
            [RelativeAxisCode::REL_DIAL].into_iter().collect();
        let builder = VirtualDevice::builder()?.name(&self.name);
        let builder = builder
            .input_id(InputId::new(BusType::BUS_SPI, 0, 0, 1))
            .with_keys(&keys)?;
        if self.knob.is_some() {
            builder
        } else {
            builder.with_relative_axes(&dial)?
        }
        .build()
    }

    /// A knob with codes is two keys; one without is a dial.
    fn reports(&self, event: &Event) -> Vec<InputEvent> {
        let key = |code, value| InputEvent::new(EventType::KEY.0, code, value);
        match (event, self.knob) {
            (
                Event::Key {
                    code: Some(code),
                    action,
                    ..
                },
                _,
            ) => match action {
                Action::Release => vec![key(*code, 0)],
                Action::Press => vec![key(*code, 1)],
                Action::Repeat => vec![key(*code, 2)],
                Action::Hold => vec![],
            },
            (Event::Encoder(detents), Some(codes)) => {
                let code = codes[usize::from(*detents > 0)];
                [key(code, 1), key(code, 0)].repeat(detents.unsigned_abs() as usize)
            }
            (Event::Encoder(detents), None) => {
                vec![InputEvent::new(
                    EventType::RELATIVE.0,
                    RelativeAxisCode::REL_DIAL.0,
                    *detents,
                )]
            }
            _ => vec![],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reports(knob: Option<[u16; 2]>, event: &Event) -> Vec<(u16, u16, i32)> {
        let layout = Layout {
            knob,
            ..Layout::default()
        };
        let parts = |report: InputEvent| (report.event_type().0, report.code(), report.value());
        layout.reports(event).into_iter().map(parts).collect()
    }

    #[test]
    fn each_detent_is_a_press_and_a_release_or_else_a_dial_step() {
        let volume = Some([114, 115]);
        assert_eq!(
            reports(volume, &Event::Encoder(2)),
            [(1, 115, 1), (1, 115, 0)].repeat(2)
        );
        assert_eq!(
            reports(volume, &Event::Encoder(-1)),
            [(1, 114, 1), (1, 114, 0)]
        );
        assert_eq!(reports(None, &Event::Encoder(-3)), [(2, 7, -3)]);
    }

    #[test]
    fn a_key_reports_press_repeat_and_release_as_the_kernel_numbers_them() {
        let event = |action| Event::Key {
            name: "play".into(),
            action,
            code: Some(164),
        };
        let all = [Action::Press, Action::Repeat, Action::Hold, Action::Release];
        let seen: Vec<_> = all
            .into_iter()
            .flat_map(|a| reports(None, &event(a)))
            .collect();
        assert_eq!(seen, [(1, 164, 1), (1, 164, 2), (1, 164, 0)]);
    }
}
