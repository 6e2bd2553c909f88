//! Compiles LF signatures in Twelf's syntax and runs them as logic programs.
