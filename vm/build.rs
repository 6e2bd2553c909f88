//! Sets `cfg(native)` where there is to be native code.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(native)");
    let is_supported = std::env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|it| it == "x86_64");
    if is_supported && cfg!(feature = "native") {
        println!("cargo::rustc-cfg=native");
    }
}
