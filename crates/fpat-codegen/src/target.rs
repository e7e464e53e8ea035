//! The machines that FPat compiles for.

use std::fmt::{self, Display, Formatter};
use std::str::FromStr;

use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use target_lexicon::{Aarch64Architecture, Architecture, Environment, OperatingSystem, Triple};

/// Linux with glibc, on one of these. The default is the machine that the compiler runs on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Target {
    /// From level v2 (2009) on.
    #[cfg_attr(target_arch = "x86_64", default)]
    X86_64,
    #[cfg_attr(target_arch = "aarch64", default)]
    Aarch64,
}

impl Target {
    pub fn architecture(self) -> &'static str {
        match self {
            Self::X86_64 => "x86_64",
            Self::Aarch64 => "aarch64",
        }
    }

    /// The runtime as an object file, if the compiler was built with it.
    pub fn runtime(self) -> Option<&'static [u8]> {
        let object: &[u8] = match self {
            Self::X86_64 => include_bytes!(concat!(env!("FPAT_RUNTIME_OBJECTS"), "/x86_64.o")),
            Self::Aarch64 => include_bytes!(concat!(env!("FPAT_RUNTIME_OBJECTS"), "/aarch64.o")),
        };
        (!object.is_empty()).then_some(object)
    }

    /// How many integer registers a function may use for its values.
    pub(crate) fn registers(self) -> usize {
        match self {
            Self::X86_64 => 13,
            Self::Aarch64 => 25,
        }
    }

    /// Whether `code` ends with a jump to the address in a register.
    pub(crate) fn ends_with_indirect_jump(self, code: &[u8]) -> bool {
        match self {
            Self::X86_64 => matches!(code, [.., 0xFF, 0xE0..=0xE7]),
            Self::Aarch64 => matches!(code, [.., _, 0..=3, 0x1F, 0xD6]),
        }
    }

    pub(crate) fn isa(self, is_pic: bool) -> OwnedTargetIsa {
        let verifies = cfg!(debug_assertions) && std::env::var_os("FPAT_VERIFY").is_some();
        let mut flags = settings::builder();
        for (name, value) in [
            ("opt_level", "none"),
            ("enable_verifier", &verifies.to_string()),
            ("is_pic", &is_pic.to_string()),
            ("preserve_frame_pointers", "true"),
            ("enable_pinned_reg", "true"),
            ("enable_multi_ret_implicit_sret", "true"),
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
            ("unwind_info", "false"),
        ] {
            flags.set(name, value).expect("Cranelift has this setting");
        }
        let mut isa =
            isa::lookup_by_name(&self.to_string()).expect("Cranelift is built with both targets");
        if self == Self::X86_64 {
            isa.enable("x86-64-v2").expect("Cranelift has this preset");
        }
        isa.finish(settings::Flags::new(flags)).expect("the settings agree")
    }
}

impl Display for Target {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{}-unknown-linux-gnu", self.architecture())
    }
}

impl FromStr for Target {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let is_linux = |triple: &Triple| {
            triple.operating_system == OperatingSystem::Linux
                && triple.environment == Environment::Gnu
        };
        match text.parse().ok().filter(is_linux).map(|triple: Triple| triple.architecture) {
            Some(Architecture::X86_64) => Ok(Self::X86_64),
            Some(Architecture::Aarch64(Aarch64Architecture::Aarch64)) => Ok(Self::Aarch64),
            _ => Err(format!(
                "FPat cannot compile for `{text}`; its targets are {} and {}",
                Self::X86_64,
                Self::Aarch64
            )),
        }
    }
}
