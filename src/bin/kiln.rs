//! The `kiln` command: bakes and checks graph files.

fn main() -> std::process::ExitCode {
    bevy_kiln::cli::main()
}
