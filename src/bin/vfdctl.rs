fn main() -> std::process::ExitCode {
    vfdd::vfdctl()
}
