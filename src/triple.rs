//! Reads target triples. Nothing else takes one apart.

/// A triple as it was written, which need not be normalised.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Triple<'a>(pub &'a str);

impl<'a> Triple<'a> {
    /// One name for all the spellings and versions of an architecture.
    pub fn architecture(self) -> &'a str {
        let name = self.0.split('-').next().unwrap_or_default();
        let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| name.starts_with(prefix));
        match name {
            "x86_64" | "x86_64h" | "amd64" => "x86_64",
            "i386" | "i486" | "i586" | "i686" | "x86" => "i386",
            _ if starts(&["aarch64", "arm64"]) => "aarch64",
            _ if starts(&["arm", "thumb"]) => "arm",
            _ if starts(&["riscv32"]) => "riscv32",
            _ if starts(&["riscv64"]) => "riscv64",
            _ if starts(&["amdgcn", "amdgpu"]) => "amdgcn",
            _ if starts(&["bpf"]) => "bpf",
            _ => name,
        }
    }

    /// Whether some component starts with one of these.
    pub fn mentions(self, prefixes: &[&str]) -> bool {
        self.0.split('-').any(|part| prefixes.iter().any(|prefix| part.starts_with(prefix)))
    }

    /// LLVM's `Triple::hasDefaultEmulatedTLS`.
    pub fn emulates_thread_locals(self) -> bool {
        let android = self.0.split('-').find_map(|part| part.strip_prefix("android"));
        let is_old = |rest: &str| rest.trim_start_matches("eabi").parse().unwrap_or(0) < 29;
        android.is_some_and(is_old) || self.mentions(&["openbsd", "cygwin", "cygnus", "ohos", "liteos"])
    }

    /// Whether LLVM allocates registers for it.
    pub fn has_registers(self) -> bool {
        !["wasm", "nvptx", "spir", "dxil"].iter().any(|start| self.0.starts_with(start))
    }

    pub fn is_gpu(self) -> bool {
        matches!(self.architecture(), "amdgcn" | "nvptx" | "nvptx64")
    }

    /// The largest frame that the target allows, in bytes.
    pub fn stack_limit(self) -> Option<u64> {
        (self.architecture() == "bpf").then_some(512)
    }

    pub fn unknown_cpu(self, cpu: &str) -> String {
        format!("`{cpu}` is not a CPU of {0}; `llc -mtriple={0} -mcpu=help` lists them", self.0)
    }

    /// Without its vendor and version numbers, which differ from one machine to the next.
    pub fn essence(self) -> Vec<&'a str> {
        let mut parts = self.0.split('-');
        let architecture = parts.next().map(|name| match name {
            "arm64" | "amd64" => self.architecture(),
            name => name,
        });
        let rest = parts.filter(|part| !["pc", "unknown", "redhat", "suse"].contains(part));
        let rest = rest.map(|part| part.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '.'));
        architecture.into_iter().chain(rest).collect()
    }
}
