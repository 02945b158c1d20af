//! Signals: input, and changes of properties.

use std::sync::Arc;

use zbus::Connection;
use zbus::object_server::SignalEmitter;

use super::display::Display;
use super::input::{Adc, Input};
use super::names::PATH;
use crate::input::Event;
use crate::service::{Handle, Status};

/// Runs until the service has ended, and its last event has been sent.
pub async fn announce(connection: &Connection, service: &Handle) -> zbus::Result<()> {
    let emitter = SignalEmitter::new(connection, PATH)?;
    let (mut events, mut updates) = (service.events(), service.updates());
    let mut announced = updates.borrow_and_update().clone();
    loop {
        tokio::select! {
            biased;
            event = events.recv() => match event {
                Some(event) => send(&emitter, event).await?,
                None => return connection.flush().await,
            },
            Ok(()) = updates.changed() => {
                let update = updates.borrow_and_update().clone();
                properties(&emitter, &announced.status, &update.status).await?;
                if update.frames != announced.frames {
                    Display::redrawn(&emitter).await?;
                }
                announced = update;
            }
        }
    }
}

async fn send(emitter: &SignalEmitter<'_>, event: Event) -> zbus::Result<()> {
    match event {
        Event::Key { name, action, .. } => Input::key(emitter, &name, action.name()).await,
        Event::Encoder(detents) => Input::encoder(emitter, detents).await,
        Event::Adc { name, value, raw } => Adc::changed(emitter, &name, value, raw).await,
    }
}

async fn properties(emitter: &SignalEmitter<'_>, old: &Status, new: &Status) -> zbus::Result<()> {
    let objects = emitter.connection().object_server();
    let display = objects.interface::<_, Display>(PATH).await?;
    let input = objects.interface::<_, Input>(PATH).await?;
    let (display, input) = (display.get().await, input.get().await);

    let is_new_board = !Arc::ptr_eq(&old.board, &new.board);
    if is_new_board {
        display.name_changed(emitter).await?;
        display.chips_changed(emitter).await?;
        display.meters_changed(emitter).await?;
        input.keys_changed(emitter).await?;
        let adc = objects.interface::<_, Adc>(PATH).await?;
        adc.get().await.channels_changed(emitter).await?;
    }
    if old.texts.first() != new.texts.first() {
        display.text_changed(emitter).await?;
    }
    if is_new_board || old.texts != new.texts {
        display.fields_changed(emitter).await?;
    }
    if is_new_board || old.icons != new.icons {
        display.icons_changed(emitter).await?;
    }
    if old.messages != new.messages {
        display.messages_invalidate(emitter).await?;
    }
    if old.brightness != new.brightness {
        display.brightness_changed(emitter).await?;
    }
    if old.power != new.power {
        display.power_changed(emitter).await?;
    }
    if old.faults != new.faults {
        display.health_changed(emitter).await?;
    }
    if old.pressed != new.pressed {
        input.pressed_keys_changed(emitter).await?;
    }
    if old.position != new.position {
        input.position_changed(emitter).await?;
    }
    Ok(())
}
