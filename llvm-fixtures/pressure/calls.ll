target triple = "x86_64-unknown-linux-gnu"

declare void @stop() noreturn
declare void @take(ptr)
declare intel_ocl_bicc void @odd()

; Assembly is no call.
; expect: gpr.across_call=0 verdict=no
define void @assembly(ptr %p, i64 %n) {
  call void asm sideeffect "", ""()
  store i64 %n, ptr %p
  ret void
}

; The model does not count what assembly clobbers.
; expect: verdict=close
define void @clobber(ptr %p, i64 %n) {
  call void asm sideeffect "", "~{rbx}"()
  store i64 %n, ptr %p
  ret void
}

; Nor does it know every convention.
; expect: verdict=close
define void @convention(ptr %p, i64 %n) {
  call intel_ocl_bicc void @odd()
  store i64 %n, ptr %p
  ret void
}

; Nothing is held across a call that never returns.
; expect: gpr.across_call=0
define void @stops(ptr %p, i64 %n) {
  call void @stop()
  store i64 %n, ptr %p
  ret void
}

; Nor across a tail call.
; expect: gpr.across_call=0
define void @jumps(ptr %p, i64 %n) {
  tail call void @take(ptr %p)
  ret void
}

; A copy of unknown length is a call.
; expect: gpr.across_call=2
define void @copies(ptr %p, i64 %n) {
  call void @llvm.memcpy.p0.p0.i64(ptr %p, ptr null, i64 %n, i1 false)
  store i64 %n, ptr %p
  ret void
}
