//! How `test.sh` knows that a case ran to its end.
//!
//! A layer could print that its tests have passed, and exit. So the script sends a secret, which one
//! test takes before the case starts, and another gives back after it.

/// Adds those two tests to a layer. Their names make them run first and last.
#[macro_export]
macro_rules! receipt {
    () => {
        static SECRET: std::sync::OnceLock<String> = std::sync::OnceLock::new();

        #[test]
        #[ignore = "it serves test.sh"]
        fn _receipt_is_taken() -> std::io::Result<()> {
            std::io::read_to_string(std::io::stdin()).map(|secret| drop(SECRET.set(secret)))
        }

        #[test]
        #[ignore = "it serves test.sh"]
        fn zz_receipt_is_given() -> std::io::Result<()> {
            // The harness would swallow a `println!`.
            let secret = SECRET.get().map_or("", String::as_str);
            std::io::Write::write_all(&mut std::io::stdout(), secret.as_bytes())
        }
    };
}
