//! The `pagewood` command. Its code is a library, so that `pagewood-sql` can print in the same way.

fn main() -> std::process::ExitCode {
    pagewood_cli::internal::main()
}
