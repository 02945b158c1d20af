//! The structures in properties, for the daemon and for vfdctl alike.

macro_rules! record {
    ($name:ident { $($field:ident: $type:ty),* }) => {
        #[derive(zbus::Type, zbus::Variant, zbus::OwnedVariant, serde::Serialize)]
        pub struct $name {
            $(pub $field: $type),*
        }
    };
}

record!(ChipInfo {
    name: String,
    model: String,
    grids: u32
});
record!(FieldInfo {
    name: String,
    kind: String,
    cells: u32,
    text: String
});
record!(IconInfo {
    name: String,
    state: String
});
record!(MeterInfo {
    name: String,
    steps: u32
});
record!(MessageInfo {
    id: String,
    field: String,
    priority: i32
});
record!(MessageDetails {
    id: String,
    field: String,
    priority: i32,
    text: String,
    client: String
});
record!(ChannelInfo {
    name: String,
    number: u8,
    at_0: f64,
    at_255: f64,
    unit: String
});
