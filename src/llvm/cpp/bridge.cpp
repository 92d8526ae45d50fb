// One translation unit, because LLVM's headers take far longer to compile than this code does.

#include "assembler.cpp"
#include "bodies.cpp"
#include "compile.cpp"
#include "faults.cpp"
#include "pipeline.cpp"
#include "record.cpp"
#include "recovery.cpp"
#include "replay.cpp"
#include "support.cpp"
#include "tracer.cpp"
#include "upgrade.cpp"
