//! What irlive knows of clang's flags. A table is a list of words, and a final `*` stands for any ending.

pub(super) fn lists(table: &str, word: &str) -> bool {
    table.split_ascii_whitespace().any(|known| match known.strip_suffix('*') {
        Some(start) => word.starts_with(start),
        None => word == known,
    })
}

/// These define a macro, or name something to read. The value is joined, or the next word.
/// A name stands before any that it starts with.
pub(super) const PREPROCESSOR: &str = "-I -D -U -F -isystem-after -isystem -include-pch -include -imacros -iquote
    -idirafter -isysroot -iframeworkwithsysroot -iframework -iprefix -iwithprefixbefore -iwithprefix -iwithsysroot
    -imultilib -ivfsoverlay -cxx-isystem -stdlib++-isystem";

/// The other flags of the driver whose value is the next word, allowed or not.
pub(super) const WITH_VALUE: &str = "-o --output -MF -MT -MQ -MJ -A -B -G -L -T -e -l -u -z -arch -aux-info -dumpdir
    -dumpbase -dumpbase-ext -wrapper -rpath -resource-dir -working-directory -serialize-diagnostics
    --serialize-diagnostics -index-store-path -index-unit-output-path -gen-cdb-fragment-path -dependency-file
    -dependency-dot -module-dependency-dir -ccc-install-dir -ccc-gcc-name -darwin-target-variant
    -fdebug-compilation-dir -ftrapv-handler -fnew-alignment -fmodules-user-build-path -fmodule-implementation-of
    -fexperimental-openacc-macro-override -fxray-instruction-threshold -filelist -framework -force_load -meabi
    -mthread-model -mmlir -Xpreprocessor -Xassembler -Xlinker -Xanalyzer -Xclangas -Xcuda-* -Xarch_*
    -Xoffload-linker* -Xopenmp-target*";

/// These choose outputs, diagnostics or how to link. They leave the code as it is, so they go without a word.
pub(super) const ROUTINE: &str = "-c -S -E -P -C -CC -H -M -MM -MD -MMD -MP -MG -MV -MF* -MT* -MQ* -MJ* -### -v -w --
    --output --output=* --compile --assemble --preprocess --precompile --analyze --dependencies --user-dependencies
    --write-* --verbose -emit-* -pipe -Qunused-arguments -Werror* -Wfatal-errors -pedantic-errors -R* -save-temps*
    --save-temps* -save-stats* --save-stats* -serialize-diagnostics --serialize-diagnostics -index-* -aux-info
    -dumpdir -dumpbase* -gen-cdb-fragment-path -gen-reproducer* -gsplit-dwarf* -gz* -dependency-file -sys-header-deps
    -canonical-prefixes -no-canonical-prefixes --start-no-unused-arguments --end-no-unused-arguments
    --offload-compress* -fsyntax-only -fdriver-only -ffat-lto-objects -fembed-bitcode* -fthin-link-bitcode*
    -ftime-trace* -ftime-report* -fproc-stat-report* -fsave-optimization-record* -foptimization-record-*
    -fstack-usage -fcallgraph-info* -fopt-info* -fdump-* -fdeps-* -fprofile-note* -fmodule-output* -fmodule-mapper=*
    -fmodules-cache-path=* -fcrash-diagnostics* -fdebug-prefix-map=* -fdebug-compilation-dir*
    -ffile-compilation-dir=* -fcolor-diagnostics -fdiagnostics-* -fmessage-length=* -fmax-errors=* -ferror-limit*
    -fmacro-backtrace-limit=* -ftemplate-backtrace-limit=* -fconstexpr-backtrace-limit=* -frandom-seed=*
    -Wl,* -Xlinker -Xoffload-linker* -Xcuda-* -Xanalyzer -L* -T* -z -e -u -s -r -rdynamic -rpath -shared -shared-*
    -static-* -pie -no-pie -nostartfiles -nodefaultlibs -nolibc -framework -fuse-ld=* --ld-path=* -rtlib=* --rtlib=*
    -unwindlib=* --unwindlib=* -specs=nano.specs -specs=nosys.specs -specs=rdimon.specs -specs=picolibc.specs";

/// The `-f` and `-m` flags that look like any other switch or setting, and yet run a program or write a file.
pub(super) const NOT_ABOUT_CODE: &str = "-fplugin* -fno-integrated-as -fno-integrated-objemitter -fmodules-driver
    -fixit* -fix-* -filelist -force_* -mllvm* -mmlir* -module-* -multi* -migrate -mt-migrate-* -gen-* -gcc-*";

/// Allowed, in the driver and the frontend, with a value that is a word or a number.
pub(super) const SETTINGS: &str = "-m* -g* -O* -W* -std=* -stdlib=* -cl-* -sycl-std=* -fno-* -falign-* -falloc-token-*
    -fallow-runtime-check-* -faltivec-src-compat=* -fbinutils-version=* -fbracket-depth=* -fc++-* -fcf-*
    -fclang-abi-compat=* -fcomplex-arithmetic=* -fconstant-string-class=* -fconstexpr-* -fdebug-default-version=*
    -fdefault-calling-conv=* -fdenormal-fp-math* -femit-dwarf-unwind=* -fexcess-precision=* -fexec-charset=*
    -fexperimental-max-bitint-width=* -fexperimental-sanitize-metadata=* -fextend-* -ffp-* -ffuchsia-api-level=*
    -fgnuc-version=* -fgpu-default-stream=* -fgpu-inline-threshold=* -finline-limit=* -finline-max-stacksize=*
    -finput-charset=* -flax-vector-conversions=* -flimited-precision=* -flto=* -flto-jobs=* -flto-partitions=*
    -fmatrix-memory-layout=* -fmax-tokens=* -fmax-type-align=* -fmodule-name=* -fmodules-ignore-macro=*
    -fms-compatibility-version=* -fms-memptr-rep=* -fms-runtime-lib=* -fmsc-version=* -fnew-alignment=* -fobjc-*
    -foffload-lto=* -fopenmp=* -fopenmp-version=* -fopenmp-targets=* -fopenmp-cuda-* -fopenmp-target-debug=*
    -foperator-arrow-depth=* -fpack-struct=* -fpatchable-function-entry* -fprofile-update=*
    -fprofile-function-groups=* -fprofile-selected-function-group=* -fprofile-instrument=*
    -frandomize-layout-seed=* -fsanitize* -fstrict-flex-arrays=* -fswift-async-fp=* -fsycl-targets=*
    -fsymbol-partition=* -ftabstop=* -ftemplate-depth=* -ftls-model=* -ftrap-function=* -ftrapv-handler=*
    -ftrivial-auto-var-init* -ftype-visibility=* -funwind-tables=* -fuse-cuid=* -fveclib=* -fvisibility*
    -fwchar-type=* -fwinx64-eh-unwindv2=* -fxray-* -fzero-call-used-regs=*";

/// Allowed with any value: a file that clang reads, or a name that it only puts in the code.
pub(super) const SETTINGS_WITH_PATH: &str = "-fprofile-use=* -fprofile-instr-use=* -fprofile-sample-use=*
    -fauto-profile=* -fprofile-instrument-use-path=* -fprofile-remapping-file=* -fprofile-list=* -fprofile-dir=*
    -fprofile-generate=* -fprofile-instr-generate=* -fcs-profile-generate=* -fprofile-exclude-files=*
    -fprofile-filter-files=* -fprofile-generate-cold-function-coverage=* -fmemory-profile=* -fmemory-profile-use=*
    -fcodegen-data-use=* -fcoverage-compilation-dir=* -fcoverage-prefix-map=* -fmacro-prefix-map=*
    -fbasic-block-sections=* -frandomize-layout-seed-file=* -funique-source-file-identifier=* -fmodule-file=*
    -fmodule-map-file=* -fprebuilt-module-path=* -fsanitize-blacklist=* -fsanitize-ignorelist=*
    -fsanitize-system-ignorelist=* -fsanitize-coverage-allowlist=* -fsanitize-coverage-ignorelist=*
    -fexperimental-sanitize-metadata-ignorelist=* -fxray-attr-list=* -fxray-always-instrument=*
    -fxray-never-instrument=* -fms-secure-hotpatch-functions-* -resource-dir=* --embed-dir=* --hip-device-lib=*
    --hip-device-lib-path=* --rocm-device-lib-path=* --gpu-instrument-lib=* --libomptarget-* --hipstdpar-path=*
    --hipstdpar-prim-path=* --hipstdpar-thrust-path=* --system-header-prefix=* --no-system-header-prefix=*";

/// Folders where clang finds headers, and also the tools that it runs for a GPU.
pub(super) const TOOLCHAINS: &str =
    "--sysroot=* --gcc-toolchain=* --gcc-install-dir=* --cuda-path=* --rocm-path=* --hip-path=*";

/// Allowed in the driver alone, with no value or a plain one.
pub(super) const DRIVER: &str = "--target=* --driver-mode=gcc --driver-mode=g++ --param=* --gcc-triple=* --coverage
    -coverage -ansi --ansi -pedantic --pedantic -no-pedantic -pthread -pthreads -no-pthread -p -pg -static --static
    -undef -trigraphs --trigraphs -traditional-cpp -nostdinc -nostdinc++ -nostdlibinc -nobuiltininc -ibuiltininc
    -nostdlib -nostdlib++ -integrated-as -EB -EL -G* -Qn -Qy -regcall4 -cuid=* --no-default-config --offload=*
    --offload-arch=* --no-offload-arch=* --offload-targets=* --offload-device-only --offload-host-only
    --offload-host-device --offload-new-driver --no-offload-* --offload-inc --offloadlib --no-offloadlib
    --amdgpu-target=* --cuda-gpu-arch=* --cuda-device-only --cuda-host-only --cuda-compile-host-device
    --cuda-feature=* --cuda-include-ptx=* --cuda-noopt-device-debug --cuda-path-ignore-env --no-cuda-*
    --gpu-max-threads-per-block=* --gpu-bundle-output --no-gpu-bundle-output --hip-version=* --hip-link --hipstdpar
    --hipstdpar-interpose-alloc -nogpuinc -nogpulib -nocudainc -nocudalib -nohipwrapperinc -no-hip-rt";

/// Allowed in the driver, with a value that is the next word.
pub(super) const DRIVER_WITH_VALUE: &str =
    "-arch -G -meabi -mthread-model -ftrapv-handler -fnew-alignment -resource-dir -darwin-target-variant";

/// Allowed behind `-Xclang`, besides the settings and the frontend's own `-f` and `-m` switches.
pub(super) const FRONTEND: &str = "-disable-O0-optnone -disable-llvm-passes -disable-llvm-optzns -disable-llvm-verifier
    -disable-lifetime-markers -disable-red-zone -disable-noundef-analysis -enable-noundef-analysis
    -no-enable-noundef-analysis -opaque-pointers -no-opaque-pointers -no-implicit-float -relaxed-aliasing
    -new-struct-path-tbaa -no-struct-path-tbaa -pointer-tbaa -no-pointer-tbaa -vectorize-loops -vectorize-slp
    -pic-is-pie -cfguard -cfguard-no-checks -ehcontguard -discard-value-names -debug-info-kind=* -dwarf-version=*
    -debug-info-macro -coverage-version=* -exception-model=* -vtordisp-mode=* --dependent-lib=* -nostdsysteminc
    -nobuiltininc -nostdinc++ -undef -pthread -fopenmp -O0 -O1 -O2 -O3 -Os -Oz -cl-* -W*";

/// Allowed behind `-Xclang`, with a value that is the next word.
pub(super) const FRONTEND_WITH_VALUE: &str = "-target-feature -target-cpu -target-abi -tune-cpu -triple -mfpmath
    -mfloat-abi -mrelocation-model -mthread-model -meabi -pic-level -stack-protector -stack-protector-buffer-size
    -function-alignment -default-function-attr -exception-model -fbracket-depth -ftemplate-depth -fconstexpr-depth
    -fconstexpr-steps -fvisibility -mlink-builtin-bitcode -mlink-bitcode-file -internal-isystem
    -internal-externc-isystem -c-isystem";

/// The other flags behind `-Xclang` or `-Wp,` whose value is the next word, so that it is dropped with them.
pub(super) const FRONTEND_OTHERS_WITH_VALUE: &str = "-mllvm -o -MD -MMD -MF -MT -MQ -load -plugin -add-plugin
    -plugin-arg-* -dependency-file -dependency-dot -header-include-file -serialize-diagnostic-file
    -diagnostic-log-file -opt-record-file -stack-usage-file -split-dwarf-file -split-dwarf-output
    -module-dependency-dir -coverage-notes-file -coverage-data-file -fdebug-compilation-dir -ferror-limit";

/// Allowed behind `-Wa,`.
pub(super) const ASSEMBLER: &str =
    "-m* -g* --gdwarf* -EB -EL -W --no-warn --fatal-warnings --noexecstack --trap --break";

/// LLVM's options that take a string which is no file's name.
pub(super) const LLVM_STRINGS: &str = "amdgpu-sched-strategy amdgpu-use-native break-anti-dependencies force-attribute
    force-remove-attribute reserve-regs-for-regalloc sve-tail-folding target-abi x86-align-branch
    asan-memory-access-callback-prefix hwasan-memory-access-callback-prefix emscripten-cxx-exceptions-allowed";

/// With one of these in its name, an option of LLVM reports on the code, often to a file or through a viewer.
pub(super) const LLVM_REPORTS: &str = "print* view* show dot* dump* debug* stats export import time report verbose
    interactive help version crash log";
