//! `text`, `clock` and `hide`.

use std::collections::HashMap;
use std::env;
use std::os::unix::ffi::OsStrExt;
use std::time::Duration;

use clap::Args;
use clap::builder::{OsStringValueParser, TypedValueParser};
use zbus::Variant;

use super::{Client, Failure, Result, lines, numbers, remark};
use crate::board::same_name;
use crate::dbus::names::DISPLAY;

type Options = HashMap<&'static str, Variant<'static>>;

/// Text may start with a dash, but what looks like a mistyped flag must come after `--`.
fn typed_text() -> impl TypedValueParser<Value = String> {
    OsStringValueParser::new().try_map(|typed| {
        let text = lines::decode(typed.as_bytes());
        let name = text.strip_prefix("--").filter(|name| !name.contains(' '));
        let is_flag = name.is_some_and(|name| name.starts_with(|c: char| c.is_ascii_lowercase()));
        if is_flag && !env::args_os().any(|argument| argument == "--") {
            return Err("there is no such flag; if this is text, put `--` before it");
        }
        Ok(text)
    })
}

/// A base text that nobody can see would otherwise look like a failure.
async fn remark_if_covered(client: &Client, field: &str) -> Result {
    let messages: Vec<(String, String, i32)> = client.get(DISPLAY, "Messages").await?;
    if messages.is_empty() {
        return Ok(());
    }
    let fields: Vec<(String, String, u32, String)> = client.get(DISPLAY, "Fields").await?;
    let field = fields
        .first()
        .filter(|_| field.is_empty())
        .map_or(field, |first| &first.0);
    if messages.iter().any(|(_, on, _)| same_name(on, field)) {
        remark("a message lies over this; `vfdctl status` lists it, and `vfdctl hide` removes it");
    }
    Ok(())
}

#[derive(Args)]
#[command(next_help_heading = "As a message over the base text")]
struct MessageArgs {
    /// The same id replaces a message, and `vfdctl hide` removes it
    #[arg(long)]
    id: Option<String>,
    /// The highest is in front [default: 50]
    #[arg(long, allow_negative_numbers = true)]
    priority: Option<i32>,
    /// End it after this long
    #[arg(long, value_name = "SECONDS", value_parser = numbers::seconds)]
    timeout: Option<f64>,
    /// Where text that fits stands
    #[arg(long, value_parser = ["left", "center", "right"], ignore_case = true)]
    align: Option<String>,
    /// How text that overflows moves
    #[arg(long, value_parser = ["loop", "bounce", "once", "off"], ignore_case = true)]
    scroll: Option<String>,
    /// Cells a second
    #[arg(long, value_parser = numbers::number)]
    speed: Option<f64>,
    /// Rest this long at the ends of a scroll
    #[arg(long, value_name = "SECONDS", value_parser = numbers::seconds)]
    pause: Option<f64>,
    /// Blink it
    #[arg(long)]
    blink: bool,
    /// Keep running, and take the message along when ended
    #[arg(long)]
    bound: bool,
    /// Draw a bar over the cells that the text leaves free
    #[arg(long, value_name = "PERCENT", value_parser = numbers::percent)]
    bar: Option<f64>,
    /// Shine no brighter than this while it is in front
    #[arg(long, value_name = "PERCENT", value_parser = numbers::percent)]
    brightness: Option<f64>,
}

impl MessageArgs {
    /// None where no flag asks for a message.
    fn options(&self, field: &str) -> Option<Options> {
        let given = [
            ("id", self.id.clone().map(Variant::from)),
            ("priority", self.priority.map(Variant::from)),
            ("timeout", self.timeout.map(Variant::from)),
            ("align", self.align.clone().map(Variant::from)),
            ("scroll", self.scroll.clone().map(Variant::from)),
            ("speed", self.speed.map(Variant::from)),
            ("pause", self.pause.map(Variant::from)),
            ("blink", self.blink.then(|| true.into())),
            ("bound", self.bound.then(|| true.into())),
            ("bar", self.bar.map(Variant::from)),
            ("brightness", self.brightness.map(Variant::from)),
        ];
        let mut options: Options = given
            .into_iter()
            .filter_map(|(name, value)| Some((name, value?)))
            .collect();
        (!options.is_empty()).then(|| {
            options.insert("field", field.to_owned().into());
            options
        })
    }

    /// A bound message lasts only as long as we do.
    async fn linger(&self, client: &Client) -> Result {
        if !self.bound {
            return Ok(());
        }
        let timeout = self
            .timeout
            .filter(|seconds| *seconds > 0.0)
            .map(Duration::from_secs_f64);
        match timeout {
            Some(timeout) => tokio::time::timeout(timeout, client.closed())
                .await
                .map_or(Ok(()), Err),
            None => Err(client.closed().await),
        }
    }
}

#[derive(Args)]
pub struct Text {
    /// The text; `-` follows standard input, line by line
    #[arg(allow_hyphen_values = true, value_parser = typed_text())]
    text: String,
    /// The field, if not the first
    #[arg(long, value_name = "NAME")]
    field: Option<String>,
    #[command(flatten)]
    message: MessageArgs,
}

impl Text {
    pub async fn run(self, client: &Client) -> Result {
        let field = self.field.as_deref().unwrap_or_default();
        let options = self.message.options(field);
        let send = async |text: String| match &options {
            Some(options) => client.display("Show", &(text, options)).await,
            None => client.display("SetFieldText", &(field, text)).await,
        };
        if self.text != "-" {
            send(self.text.clone()).await?;
            if options.is_none() {
                remark_if_covered(client, field).await?;
            }
            return self.message.linger(client).await;
        }
        lines::follow(send).await
    }
}

#[derive(Args)]
#[command(
    after_help = "Without a message flag the clock takes the base text's place, and is back \
                        whenever the field has no text."
)]
pub struct Clock {
    /// A strftime format
    #[arg(default_value = "%H:%M", allow_hyphen_values = true, value_parser = typed_text())]
    format: String,
    /// The field, if not the first
    #[arg(long, value_name = "NAME")]
    field: Option<String>,
    /// Do not blink the colon
    #[arg(long)]
    steady: bool,
    /// Take the field's clock away
    #[arg(long, conflicts_with_all = ["format", "MessageArgs"])]
    off: bool,
    #[command(flatten)]
    message: MessageArgs,
}

impl Clock {
    pub async fn run(self, client: &Client) -> Result {
        let field = self.field.as_deref().unwrap_or_default();
        if self.off {
            return client.display("SetClock", &(field, "", false)).await;
        }
        let Some(mut options) = self.message.options(field) else {
            match client
                .display("SetClock", &(field, &self.format, !self.steady))
                .await
            {
                // After a hardware fault the clock stands, so the text must still make way.
                Ok(()) | Err(Failure::Passing(_)) => {
                    client.display("SetFieldText", &(field, "")).await?
                }
                Err(refusal) => return Err(refusal),
            }
            return remark_if_covered(client, field).await;
        };
        options.extend([
            ("clock", true.into()),
            ("blink_colon", (!self.steady).into()),
        ]);
        client.display("Show", &(&self.format, options)).await?;
        self.message.linger(client).await
    }
}

#[derive(Args)]
pub struct Hide {
    /// The message's id; left out, all messages that have none
    #[arg(allow_hyphen_values = true, value_parser = typed_text())]
    id: Option<String>,
}

impl Hide {
    pub async fn run(self, client: &Client) -> Result {
        client.display("Hide", &self.id.unwrap_or_default()).await
    }
}
