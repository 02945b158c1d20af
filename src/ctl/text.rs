//! `text`, `clock` and `hide`.

use std::collections::HashMap;
use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::time::Duration;

use clap::Args;
use zbus::Variant;

use super::{Client, Result, lines, numbers};

type Options = HashMap<&'static str, Variant<'static>>;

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
    #[arg(allow_hyphen_values = true)]
    text: OsString,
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
            send(lines::decode(self.text.as_bytes())).await?;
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
    #[arg(default_value = "%H:%M", allow_hyphen_values = true)]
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
            client
                .display("SetClock", &(field, &self.format, !self.steady))
                .await?;
            return client.display("SetFieldText", &(field, "")).await;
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
    #[arg(allow_hyphen_values = true)]
    id: Option<String>,
}

impl Hide {
    pub async fn run(self, client: &Client) -> Result {
        client.display("Hide", &self.id.unwrap_or_default()).await
    }
}
