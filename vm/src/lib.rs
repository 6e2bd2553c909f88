//! The abstract machine that runs lfvm bytecode.
